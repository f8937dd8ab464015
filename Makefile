GO ?= go
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: build demo reports test test-long same-bits calibrate fuzz bench generate format lint dist clean

build:
	CGO_ENABLED=0 $(GO) build -o bin/ ./cmd/mcrun

demo: build
	bin/mcrun run experiments/six-sigma.toml

# The sample reports. Only their Markdown and figures are kept in git.
SAMPLES := starter.toml six-sigma.toml rates.toml challenger.toml reservoir.md
reports: build
	rm -rf reports/gallery
	bin/mcrun run --no-timing --quiet -o reports/gallery $(SAMPLES:%=experiments/%)

# The quick tests: -short gives each large test a fixed sample, and leaves the slow ones to test-long.
# GOGC trades memory, of which they need little, for fewer collections.
test:
	GOGC=400 $(GO) test -short -vet=off ./...

# Every test, whole: also the calibration, the gallery, the pages in a browser, and Slurm. A third package runs while the Slurm tests wait.
WITH_SLURM := $(shell PATH=$$PATH:/usr/sbin; for name in slurmctld slurmd sbatch munged; do command -v $$name >/dev/null || exit; done; test $$(id -u) = 0 && echo .ci/with-slurm)
test-long:
	@for name in "$$MCRUN_BROWSER" chromium chromium-browser google-chrome chrome; do command -v "$$name" >/dev/null && exit; done; \
		echo "notice: the browser tests are skipped, since there is no Chromium or Chrome on PATH or in MCRUN_BROWSER"
	@test -n "$(WITH_SLURM)" || echo "notice: the Slurm tests are skipped, since they need root and Debian's slurmctld, slurmd, slurm-client and munge"
	$(WITH_SLURM) $(GO) test -p 3 -timeout 45m -vet=off ./...

# The pinned trials, the kernels' accuracy and the engine against the reference evaluator, without AVX-512, without AVX2, and on arm64. Needs qemu-user.
SAME_BITS := -count=1 ./pkg/run ./internal/maths/vec -run 'PinnedStreams|Mpmath|Limits|Whole'
REFERENCE := -count=1 -short ./internal/dev/differential -run TheEngine
same-bits:
	GO=$(GO) .ci/no-implicit-fma
	GODEBUG=cpu.avx512f=off $(GO) test $(SAME_BITS)
	GODEBUG=cpu.avx512f=off $(GO) test $(REFERENCE)
	GODEBUG=cpu.avx2=off $(GO) test $(SAME_BITS)
	GODEBUG=cpu.avx2=off $(GO) test $(REFERENCE)
	GODEBUG=cpu.avx2=off,cpu.fma=off $(GO) test $(SAME_BITS)
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 $(SAME_BITS)
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 $(REFERENCE)
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 -count=1 ./internal/maths/vec -run 'SameBits|Ordering'

# Checks the intervals, standard errors, warnings and tests on a grid and over 1,000 seeds, and writes the figures into docs/reference/calibration.md.
calibrate:
	$(GO) test ./internal/dev/calibration -count=1 -timeout 2h -v -pool 4000 -runs 400 -seeds 1000 -puzzles 60 -update

FUZZ_TIME := 10m
fuzz:
	@grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z]*' internal pkg | while IFS=': ' read -r file _ target; do \
		echo "$$target"; $(GO) test "./$${file%/*}" -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ_TIME) || exit; done

# Needs gcc, R, and Debian's python3-scipy, python3-numba and libopenblas0-serial.
bench: build
	bench/scaling bin/mcrun
	status=0; bench/compare bin/mcrun --with-r || status=1; bench/everyday bin/mcrun && exit $$status

generate:
	$(GO) generate ./internal/maths/vec

format: $(LINT)
	$(LINT) fmt ./...
	cd internal/maths/vec/gen && "$(CURDIR)/$(LINT)" fmt .

# golangci-lint also fails on any file that make format would change.
lint: $(LINT)
	@unformatted=$$("$$($(GO) env GOROOT)/bin/gofmt" -l .) && test -z "$$unformatted" || { echo "run gofmt on: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(LINT) run ./...
	cd internal/maths/vec/gen && $(GO) vet . && "$(CURDIR)/$(LINT)" run .

$(LINT):
	GOBIN="$(CURDIR)/$(dir $(LINT))" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# Archives for Linux, macOS and Windows on amd64 and arm64, with their checksums.
dist:
	$(GO) run ./internal/dev/dist

clean:
	rm -rf bin dist
