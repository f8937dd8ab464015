package run_test

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// must unwraps a result, or fails the test on an error: must(os.ReadFile(path))(t).
func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func parsed(t *testing.T, text string, overrides ...spec.Override) *spec.Experiment {
	t.Helper()
	return must(spec.Parse("test.toml", []byte(text), overrides...))(t)
}

// outcome is all that a run stores, and the evaluations that it has computed.
type outcome struct {
	files    map[string][]byte
	computed int64
	notices  string
}

// resumeIn runs an experiment in a folder, using any trials that are stored there, and writes its results.
func resumeIn(t *testing.T, dir string, experiment *spec.Experiment) (o outcome) {
	t.Helper()
	options := run.Options{
		Folder:   dir,
		Resume:   true,
		NoTiming: true,
		Progress: func(p run.Progress) { o.computed = p.Done },
		Notice:   func(notice string) { o.notices += notice },
	}
	r := must(run.Experiment(t.Context(), experiment, options))(t)
	o.files = must(r.Encode())(t)
	err := r.Write(dir)
	if err != nil {
		t.Fatal(err)
	}
	o.files["checkpoint"] = must(os.ReadFile(filepath.Join(dir, checkpoint.Dir, "finished")))(t)
	return o
}

// mustEqual checks that a run has stored the same bytes as an unbroken one. how describes the run, for the message.
func (o outcome) mustEqual(t *testing.T, how string, unbroken outcome) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(unbroken.files)) {
		if !bytes.Equal(o.files[name], unbroken.files[name]) {
			t.Errorf("%s, %s differs from an unbroken run's", how, name)
		}
	}
}

// heavyTails has warnings that rest on the largest summands, of which a trial keeps fewer among more replicates.
const heavyTails = `n = [1500, 3000]
integrand = { heavy = "exp(c * x)", tied = "floor(x)" }
sweep = { c = [1, 3] }
method = ["metropolis", "self-normalized", "simpson", { name = "late", kind = "plain", integrand = { tied = "log(3.6 - x)" } }]
target = { x = "truncated(normal(0, 1), -9, 9)" }
proposal = { x = "normal(0, 0.5)" }`

func TestShardsAndAddedReplicatesGiveTheSameBytes(t *testing.T) {
	all := pinnedExperiments()
	maps.DeleteFunc(all, func(name, _ string) bool { return !strings.HasPrefix(name, "methods") })
	all["heavy tails"] = heavyTails
	for name, text := range all {
		t.Run(name, func(t *testing.T) {
			if name != "methods to a tolerance" {
				suite.Long(t)
			}
			t.Parallel()
			experiment := parsed(t, text, spec.WithReplicates(7))
			unbroken := resumeIn(t, t.TempDir(), experiment)

			sharded := t.TempDir()
			for index := 1; index <= 3; index++ {
				must(run.Shard(t.Context(), experiment, index, 3, run.Options{Folder: sharded, Workers: index}))(t)
			}
			merged := resumeIn(t, sharded, experiment)
			merged.mustEqual(t, "from shards", unbroken)
			if merged.computed != 0 {
				t.Errorf("merging computes %d evaluations", merged.computed)
			}

			grown := t.TempDir()
			first := resumeIn(t, grown, parsed(t, text, spec.WithReplicates(5)))
			rest := resumeIn(t, grown, experiment)
			rest.mustEqual(t, "with more replicates", unbroken)
			if rest.computed == 0 || first.computed+rest.computed > unbroken.computed {
				t.Errorf("%d and then %d evaluations are computed, of %d",
					first.computed, rest.computed, unbroken.computed)
			}
			resumeIn(t, grown, parsed(t, text, spec.WithReplicates(5))).mustEqual(t, "with fewer again", first)
		})
	}
}

func TestOnlyWhatAnEditTouchesIsComputedAgain(t *testing.T) {
	const text = `title = "A"
seed = 1
n = [100]
replicates = 4
level = 0.9
integrand = "g + mean(y)"
method = [{ kind = "importance" }, { kind = "stratified", strata = "k" }]
params = { a = 2, k = 5, mu = 1, y = { csv = "y.csv", column = "y" } }
sweep = { c = [1] }
let = { g = "h(x) * c", h = "t -> a * t^2" }
target = { x = "normal(0, 1)" }
proposal = { x = "normal(mu, 2)" }`
	data := spec.WithData("y.csv", []byte("y,z\n1,2\n"))
	const evaluationsPerRow = 4 * 100
	for _, c := range []struct {
		edit     []string // pairs of old and new text
		override spec.Override
		rows     int64 // how many must be computed again, with a row at n = 200 counting twice
	}{
		{edit: []string{`"A"`, `"B" # a remark` + "\nexact = 3\nbaseline = 'stratified'", "0.9", "0.8"}},
		{override: spec.WithData("y.csv", []byte("y;z\r\n1,0;7\r\n"))},
		{override: spec.WithParam("a", "2")},
		{edit: []string{`, { kind = "stratified", strata = "k" }`, ""}},
		{
			edit: []string{
				"method = [", `method = [{ kind = "control", controls = [{ formula = "w", mean = "m" }] }, `,
				"let = {", `let = { w = "x^2",`,
				"a = 2", "m = 1, a = 2",
			},
			rows: 1,
		},
		{edit: []string{"k = 5", "k = 10"}, rows: 1},
		{edit: []string{`"k"`, `"k", allocation = "optimal"`}, rows: 1},
		{edit: []string{`"importance"`, `"importance", name = "other"`}, rows: 1},
		{override: spec.WithParam("mu", "1 + 1e-15"), rows: 1},
		{edit: []string{"(mu, 2)", "(mu, 3)"}, rows: 1},
		{edit: []string{"[100]", "[100, 200]"}, rows: 6},
		{edit: []string{"[1]", "[0.5, 1]"}, rows: 3},
		{override: spec.WithSeed(2), rows: 3},
		{override: spec.WithData("y.csv", []byte("y,z\n1.0000000000000002,2\n")), rows: 3},
		{edit: []string{`column = "y"`, `column = "z"`}, rows: 3},
		{edit: []string{"a = 2", "a = 3"}, rows: 3},
		{edit: []string{"t^2", "t^4"}, rows: 3},
		{edit: []string{"g +", "g -"}, rows: 3},
		{edit: []string{"let = {", `let = { mean = "v -> 7",`}, rows: 3},
		{edit: []string{"normal(0, 1)", "normal(0, 1.1)"}, rows: 3},
		{edit: []string{`"normal(0, 1)"`, `"normal(0, 1)", given = "x > -3"`}, rows: 3},
		{edit: []string{"level =", "tolerance = { rel = 0.5 }\nlevel ="}, rows: 3},
	} {
		dir := t.TempDir()
		resumeIn(t, dir, parsed(t, text, data))
		edited := parsed(t, strings.NewReplacer(c.edit...).Replace(text), data, c.override)
		got := resumeIn(t, dir, edited)
		got.mustEqual(t, strings.Join(c.edit, " to "), resumeIn(t, t.TempDir(), edited))
		if got.computed != c.rows*evaluationsPerRow {
			t.Errorf("%q: %d evaluations are computed, not %d; %s",
				c.edit, got.computed, c.rows*evaluationsPerRow, got.notices)
		}
	}
}

// A lone method does not measure the variance of plain sampling, which one beside it would need.
func TestALoneProposalIsRunAgainBesideAnother(t *testing.T) {
	const text = `n = 500
replicates = 3
integrand = "x * (x > 6)"
target = { x = "normal(0, 1)" }
method = [{ name = "plain", kind = "importance", proposal = { x = "normal(6, 1)" } }]`
	dir := t.TempDir()
	joined := parsed(t, strings.Replace(text, "}]", `}, { name = "real", kind = "plain" }]`+"\nbaseline = 'real'", 1))
	resumeIn(t, dir, parsed(t, text))
	resumeIn(t, dir, joined).mustEqual(t, "beside another", resumeIn(t, t.TempDir(), joined))
}

// interrupted returns a run that was stopped at its first report of progress beyond some evaluations.
// It has as many replicates as this machine needs for that.
func interrupted(t *testing.T, text string, evaluations int64) (experiment *spec.Experiment, dir string, kept int) {
	t.Helper()
	for replicates := 4000; ; replicates *= 2 {
		experiment = parsed(t, text, spec.WithReplicates(replicates))
		dir = t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		stopWhenFarEnough := func(p run.Progress) {
			if p.Done > evaluations {
				cancel()
			}
		}
		_, err := run.Experiment(ctx, experiment, run.Options{Folder: dir, Workers: 1, Progress: stopWhenFarEnough})
		cancel()
		stopped, ok := errors.AsType[*checkpoint.Interrupted](err)
		if !ok || !errors.Is(err, context.Canceled) || stopped.Kept == 0 {
			t.Fatalf("%#v", err)
		}
		if stopped.Kept < stopped.Total {
			return experiment, dir, stopped.Kept
		}
	}
}

func TestAnInterruptedRunGoesOnFromItsJournal(t *testing.T) {
	const n = 1000
	const text = "n = 1000\nintegrand = 'exp(x)'\nmethod = 'metropolis'\ntarget.x = 'normal(0, 1)'"
	experiment, dir, kept := interrupted(t, text, 500*n)
	unbroken := resumeIn(t, t.TempDir(), experiment)
	journal := must(filepath.Glob(filepath.Join(dir, checkpoint.Dir, "journal-*")))(t)[0]
	content := must(os.ReadFile(journal))(t)

	// Neither another experiment nor fewer replicates may cost it its work.
	other := resumeIn(t, dir, parsed(t, text, spec.WithSeed(2), spec.WithReplicates(2)))
	if !strings.Contains(other.notices, "has no trial of the experiment as it is now") {
		t.Errorf("another seed is told %q", other.notices)
	}
	resumeIn(t, dir, parsed(t, text, spec.WithReplicates(2)))
	rest := resumeIn(t, dir, experiment)
	rest.mustEqual(t, "resumed", unbroken)
	if rest.computed != unbroken.computed-int64(kept)*n {
		t.Errorf("with %d trials kept, %d of %d evaluations are computed", kept, rest.computed, unbroken.computed)
	}
	left := must(os.ReadDir(filepath.Dir(journal)))(t)
	if len(left) != 1 {
		t.Errorf("%v are left", left)
	}

	// Go back to the journal, cut short as if by a crash in the middle of a write.
	removeErr := os.Remove(filepath.Join(filepath.Dir(journal), "finished"))
	writeErr := os.WriteFile(journal, content[:len(content)-9], 0o600)
	err := errors.Join(removeErr, writeErr)
	if err != nil {
		t.Fatal(err)
	}
	torn := resumeIn(t, dir, experiment)
	torn.mustEqual(t, "after a torn write", unbroken)
	if torn.computed <= rest.computed || torn.computed == unbroken.computed {
		t.Errorf("after a torn write %d evaluations are computed, and %d without it", torn.computed, rest.computed)
	}
}

func TestAQuickRunCostsAnUnfinishedOneNothing(t *testing.T) {
	const text = "n = 20_000\nintegrand = 'u'\ntarget.u = 'uniform()'"
	dir := t.TempDir()
	quick := parsed(t, text, spec.WithN(10))
	resumeIn(t, dir, quick)
	err := os.Chtimes(filepath.Join(dir, "results.json"), time.Time{}, time.Now().Add(-time.Minute))
	if err != nil {
		t.Fatal(err)
	}

	// This one has all its trials, but never stores its results.
	long := parsed(t, text, spec.WithReplicates(300))
	must(run.Experiment(t.Context(), long, run.Options{Folder: dir}))(t)
	resumeIn(t, dir, quick)
	again := resumeIn(t, dir, long)
	if again.computed != 0 {
		t.Errorf("%d evaluations are computed again", again.computed)
	}

	// This one takes those trials from the finished checkpoint, and is stopped at once.
	ctx, cancel := context.WithCancel(t.Context())
	stopAtOnce := run.Options{Folder: dir, Resume: true, Progress: func(run.Progress) { cancel() }}
	_, err = run.Experiment(ctx, parsed(t, text, spec.WithReplicates(400)), stopAtOnce)
	cancel()
	resumeIn(t, dir, quick)
	rest := resumeIn(t, dir, parsed(t, text, spec.WithReplicates(400)))
	if !errors.Is(err, context.Canceled) || rest.computed > 100*20_000 {
		t.Errorf("after %v, %d evaluations are computed", err, rest.computed)
	}
	fewer := resumeIn(t, dir, parsed(t, text, spec.WithReplicates(3)))
	if !strings.Contains(fewer.notices, "is of 400 replicates") {
		t.Errorf("fewer replicates are told %q", fewer.notices)
	}
}

func TestARunGoesOnWithoutItsCheckpoint(t *testing.T) {
	// A file stands where the folder of the checkpoint should be made.
	dir := t.TempDir()
	err := os.WriteFile(filepath.Join(dir, checkpoint.Dir), nil, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	experiment := parsed(t, "n = 10\nintegrand = 'u'\ntarget.u = 'uniform()'")
	notices := ""
	options := run.Options{Folder: dir, Notice: func(notice string) { notices += notice }}
	r, err := run.Experiment(t.Context(), experiment, options)
	if err != nil || len(r.Rows[0].Trials) != 200 || strings.Count(notices, "cannot write the checkpoint") != 1 {
		t.Errorf("%v, %q", err, notices)
	}
	_, err = run.Shard(t.Context(), experiment, 1, 2, run.Options{Folder: dir})
	if err == nil {
		t.Error("a shard that is not stored is no error")
	}
}

func TestTrialsOfAnotherNumericsAreNeverUsed(t *testing.T) {
	dir := t.TempDir()
	experiment := parsed(t, "n = 10\nintegrand = 'u'\ntarget.u = 'uniform()'")
	unbroken := resumeIn(t, dir, experiment)

	// Store the trials again as of a later version. They even keep their fingerprints,
	// which another version would not have.
	finished := checkpoint.Finished(folder.At(dir))
	other := checkpoint.Store{Folder: dir, Header: *must(finished.Read(nil))(t)}
	other.Header.Numerics++
	err := other.Finish(nil, func(w *checkpoint.Writer) error {
		_, err := finished.Read(func(job trial.Fingerprint) func(checkpoint.Trial) {
			return func(stored checkpoint.Trial) { w.Add(job, &stored) }
		})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	got := resumeIn(t, dir, experiment)
	if got.computed != unbroken.computed || !strings.Contains(got.notices, "has numerics version") {
		t.Errorf("%d evaluations are computed; %s", got.computed, got.notices)
	}
}

// A tournament is held again by every shard and every resumed run, and knows nothing of the exact value.
func TestEveryProcessChoosesTheSameMethod(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const text = `n = [1024, 2048]
integrand = "max(x) > c"
method = ["auto", "adaptive", "subset"]
sweep.c = [0, 5]
target.x = "iid(2, normal(0, 1))"`
	whole := parsed(t, text, spec.WithReplicates(6))
	dir := t.TempDir()
	unbroken := resumeIn(t, t.TempDir(), whole)
	for index := 1; index <= 2; index++ {
		options := run.Options{Folder: dir, Workers: index, NoTiming: true}
		must(run.Shard(t.Context(), parsed(t, text, spec.WithReplicates(4)), index, 2, options))(t)
	}
	joined := must(run.Experiment(t.Context(), whole, run.Options{Folder: dir, Resume: true}))(t)
	if joined.Timing.Resumed != 4*4*4 {
		t.Errorf("%d trials are resumed", joined.Timing.Resumed)
	}
	resumeIn(t, dir, whole).mustEqual(t, "from shards", unbroken)
	for i, row := range runText(t, "exact = 0.123\n"+text, 3, spec.WithReplicates(6)).Rows {
		own := joined.Rows[i]
		sameChoice := row.Details.Chosen == own.Details.Chosen
		onlyAutoChooses := (row.Method == "auto") == (own.Details.Chosen != "")
		tooCostly := own.Details.SelectionEvaluations.Float64() > 200*float64(row.N)
		if !sameChoice || !onlyAutoChooses || tooCostly {
			t.Errorf("%v chooses %q with an exact value, and without %+v", row.Key, row.Details.Chosen, own.Details)
		}
	}
}

func TestTheChosenTableRunsTheSameTrials(t *testing.T) {
	t.Parallel()
	const problem = "n = 1024\nreplicates = 5\nplain = false\nintegrand = 'x > 5'\ntarget.x = 'normal(0, 1)'\n"
	automatic := runText(t, problem+"method = 'auto'", 0).Rows[0]
	pasted := runText(t, problem+automatic.Details.Chosen+"\nname = 'auto'", 0).Rows[0]
	if pasted.Estimate != automatic.Estimate || !pasted.Sound() {
		t.Errorf("%q gives %v, and auto %v", automatic.Details.Chosen, pasted.Estimate, automatic.Estimate)
	}
}
