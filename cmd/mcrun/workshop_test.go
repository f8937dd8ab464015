//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// This file runs mcrun as a process of its own, for the tests that send it signals or start several at once.

// workshop is a folder with an experiment, in which the real program runs.
type workshop struct {
	*testing.T
	dir string
	env []string // beside the test's own
}

// slowExperiment is the file slow.toml of every workshop.
const slowExperiment = `n = 200_000
replicates = 20
integrand = "exp(c * x)"
method = "antithetic"
params = { c = 1 }
target = { x = "normal(0, 1)" }`

func newWorkshop(t *testing.T) workshop {
	w := workshop{T: t, dir: t.TempDir()}
	w.must(os.WriteFile(filepath.Join(w.dir, "slow.toml"), []byte(slowExperiment), 0o600))
	return w
}

func (w workshop) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

// process is mcrun, running.
type process struct {
	*exec.Cmd
	w      workshop
	output transcript
}

// transcript is the output of a process. It may be read while it is written.
type transcript struct {
	sync.Mutex
	text strings.Builder
}

func (t *transcript) Write(text []byte) (int, error) {
	t.Lock()
	defer t.Unlock()
	return t.text.Write(text)
}

func (t *transcript) String() string {
	t.Lock()
	defer t.Unlock()
	return t.text.String()
}

// start runs mcrun in the workshop, and does not wait for it.
func (w workshop) start(args ...string) *process {
	w.Helper()
	p := &process{Cmd: exec.CommandContext(w.Context(), "mcrun", args...), w: w}
	p.Dir = w.dir
	p.Env = append(os.Environ(), w.env...)
	p.Stdout = &p.output
	p.Stderr = &p.output
	w.must(p.Start())
	return p
}

// ends waits for the exit status, and for output that matches the patterns.
func (p *process) ends(status int, patterns ...string) {
	p.w.Helper()
	_ = p.Wait() // the status is checked
	if p.ProcessState.ExitCode() != status {
		p.w.Fatalf("%v ended with %v, not %d:\n%s", p.Args, p.ProcessState, status, &p.output)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(p.output.String()) {
			p.w.Errorf("%v did not say %s:\n%s", p.Args, pattern, &p.output)
		}
	}
}

// until waits for a condition. Its limit only ends a test that would hang.
func (w workshop) until(what string, holds func() bool) {
	w.Helper()
	const limit = 5 * time.Minute
	start := time.Now()
	for !holds() {
		if time.Since(start) > limit {
			w.Fatalf("it never came to %s", what)
		}
		time.Sleep(pollInterval)
	}
}

// files returns the contents of the files in a folder whose names have a prefix. It leaves out empty ones.
func (w workshop) files(dir, prefix string) (contents []string) {
	entries, _ := os.ReadDir(filepath.Join(w.dir, dir)) // there may be none yet
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		content, err := os.ReadFile(filepath.Join(w.dir, dir, entry.Name()))
		if err == nil && len(content) > 0 {
			contents = append(contents, string(content))
		}
	}
	return contents
}

// untilJournals waits until the checkpoint under the folder out has count journals of one kind, such as "run".
func (w workshop) untilJournals(out, kind string, count int) {
	w.Helper()
	w.until("a journal", func() bool {
		journals := w.files(out+"/slow/.mcrun-checkpoint", "journal-"+kind)
		return len(journals) >= count
	})
}

// results returns the results.json and the trials.csv under the folder out, as one text.
func (w workshop) results(out string) string {
	dir := out + "/slow"
	contents := slices.Concat(w.files(dir, "results.json"), w.files(dir, "trials.csv"))
	return strings.Join(contents, "")
}

// mustEqualOneRun compares a folder's results with those of an unbroken run.
func (w workshop) mustEqualOneRun(out string, flags ...string) {
	w.Helper()
	args := append([]string{"run", "slow.toml", "--no-report", "-o", "unbroken"}, flags...)
	w.start(args...).ends(statusFine)
	if w.results(out) != w.results("unbroken") {
		w.Errorf("the results in %s are not those of an unbroken run", out)
	}
}
