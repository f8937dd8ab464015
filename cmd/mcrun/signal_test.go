//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

// workshop is a folder with an experiment, in which the real program runs.
type workshop struct {
	*testing.T
	dir string
	env []string // beside the test's own
}

const slow = `n = 200_000
replicates = 20
integrand = "exp(c * x)"
method = "antithetic"
params = { c = 1 }
target = { x = "normal(0, 1)" }`

func newWorkshop(t *testing.T) workshop {
	w := workshop{T: t, dir: t.TempDir()}
	w.must(os.WriteFile(filepath.Join(w.dir, "slow.toml"), []byte(slow), 0o600))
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

// transcript may be read while it is written.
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
	for start := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > 5*time.Minute {
			w.Fatalf("it never came to %s", what)
		}
	}
}

// files returns the content of those in a folder whose names start so.
func (w workshop) files(dir, prefix string) (contents []string) {
	entries, _ := os.ReadDir(filepath.Join(w.dir, dir)) // there may be none yet
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(w.dir, dir, entry.Name()))
		if err == nil && strings.HasPrefix(entry.Name(), prefix) && len(content) > 0 {
			contents = append(contents, string(content))
		}
	}
	return contents
}

// untilJournals waits until the checkpoint under the folder out has count journals of one kind, such as "run".
func (w workshop) untilJournals(out, of string, count int) {
	w.Helper()
	w.until("a journal", func() bool { return len(w.files(out+"/slow/.mcrun-checkpoint", "journal-"+of)) >= count })
}

func (w workshop) results(out string) string {
	return strings.Join(append(w.files(out+"/slow", "results.json"), w.files(out+"/slow", "trials.csv")...), "")
}

// mustEqualOneRun compares a folder's results with those of an unbroken run.
func (w workshop) mustEqualOneRun(out string, flags ...string) {
	w.Helper()
	w.start(append([]string{"run", "slow.toml", "--no-report", "-o", "unbroken"}, flags...)...).ends(statusFine)
	if w.results(out) != w.results("unbroken") {
		w.Errorf("the results in %s are not those of an unbroken run", out)
	}
}

// A long run is stopped by each signal in turn. The earlier results must survive each time, and the run that resumes
// must give the bits of one that was never stopped.
func TestSignalsCostNoResultsAndNoBit(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	w := newWorkshop(t)
	w.start("run", "slow.toml", "--no-report", "--n", "10").ends(statusFine)
	earlier := w.results("reports")
	for i, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, os.Kill} {
		p := w.start("run", "slow.toml", "--workers", "1", "--replicates", "1000000", "--resume")
		w.untilJournals("reports", "run", i+1)
		w.must(p.Process.Signal(signal))
		if signal == os.Kill {
			const killedBySignal = -1 // what ExitCode gives for a process that did not exit
			p.ends(killedBySignal)
		} else {
			p.ends(statusInterrupted,
				`and [1-9][\d,]* of 2,000,000 trials are kept\n +go on with: `+
					`mcrun run slow.toml --workers 1 --replicates 1000000 --resume\n`)
		}
		if w.results("reports") != earlier {
			t.Errorf("%v has changed the earlier results", signal)
		}
	}
	// With n this large, 1,000 replicates keep as many summands each as a million do.
	w.start("run", "slow.toml", "--no-report", "--replicates", "1000", "--resume").
		ends(statusFine, `[1-9][\d,]* of 2,000 trials are in the checkpoint`)
	w.mustEqualOneRun("reports", "--replicates", "1000")
}

func TestTwoRunsOnOneFolderLeaveOneWhole(t *testing.T) {
	t.Parallel()
	w := newWorkshop(t)
	var rivals []*process
	for _, seed := range []string{"1", "2", "3", "3"} {
		rivals = append(rivals, w.start("run", "slow.toml", "--n", "50", "--seed", seed, "--resume"))
	}
	for _, p := range rivals {
		p.ends(statusFine)
	}
	w.start("verify", "reports/slow").ends(statusFine)
}
