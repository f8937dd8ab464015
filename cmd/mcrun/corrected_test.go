package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

// numerics2Copy returns a copy of a folder that mcrun 0.2.0 has written, with its checkpoint and its shards, and of its
// experiment file. In two-heads that release overwrote a state too early, and stored 2 where the answer is 6. In spread
// it made no mistake.
func numerics2Copy(t *testing.T, name string) (dir, file string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), name)
	err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata/stored/numerics-2", name)))
	if err != nil {
		t.Fatal(err)
	}
	file = filepath.Join(t.TempDir(), name+".toml")
	err = os.WriteFile(file, []byte(contentOf(t, dir, "experiment.toml")), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	return dir, file
}

// firstRowIn returns the estimate and the standard error of the first row in a result folder.
func firstRowIn(t *testing.T, dir string) (estimate, stdError float64) {
	t.Helper()
	r, err := results.Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	return r.Rows[0].Estimate.Float64(), r.Rows[0].StdError.Float64()
}

// resumeInto runs an experiment's file again, with the checkpoint of a result folder, and returns what mcrun says.
func resumeInto(t *testing.T, dir, file string) string {
	t.Helper()
	return command(t, statusFine, "run", file, "-o", filepath.Dir(dir), "--resume", "--no-report")
}

const (
	// overwrittenState is what mcrun says of the fault in two-heads.
	overwrittenState = "could read a state that it had already overwritten"
	// allowedStdErrors is how far an estimate that was computed again may lie from the exact answer.
	allowedStdErrors = 5
)

func TestTrialsThatAFaultMayHaveTouchedAreComputedAgain(t *testing.T) {
	const (
		exact       = 6
		maxStdError = 0.1 // which tells the answer from the stored 2
	)
	for _, how := range []string{"resume", "merge"} {
		dir, file := numerics2Copy(t, "two-heads")
		var told string
		if how == "resume" {
			told = resumeInto(t, dir, file)
		} else {
			told = command(t, statusFine, "merge", dir, "--no-report")
		}
		if !strings.Contains(told, overwrittenState) {
			t.Errorf("%s should say %q, but says %s", how, overwrittenState, told)
		}

		estimate, stdError := firstRowIn(t, dir)
		farOff := math.Abs(estimate-exact) > allowedStdErrors*stdError
		if farOff || stdError > maxStdError {
			t.Errorf("%s gives %v ± %v, want %v with an error up to %v", how, estimate, stdError, exact, maxStdError)
		}

		told = command(t, statusFine, "verify", dir)
		if !strings.Contains(told, "verified, with its 6 trials") {
			t.Errorf("after %s, all 6 trials should be verified, but the verdict is %s", how, told)
		}
	}
}

func TestVerifyAndReportSayWhyAnOlderFolderIsWrong(t *testing.T) {
	dir, _ := numerics2Copy(t, "two-heads")
	byVerify := command(t, statusFailed, "verify", dir)
	byReport := command(t, statusFine, "report", dir)
	for _, told := range []string{byVerify, byReport} {
		if !strings.Contains(told, overwrittenState) {
			t.Errorf("it should say %q, but says %s", overwrittenState, told)
		}
	}
}

func TestTrialsThatNoFaultHasTouchedStillServe(t *testing.T) {
	dir, file := numerics2Copy(t, "spread")
	trials := contentOf(t, dir, "trials.csv")
	told := command(t, statusFine, "verify", dir)
	told += command(t, statusFine, "report", dir)
	told += command(t, statusFine, "merge", dir, "--no-report")
	told += resumeInto(t, dir, file)
	told += command(t, statusFine, "verify", dir)

	if strings.Contains(told, "may be wrong") {
		t.Errorf("no command should warn, but they say %s", told)
	}
	if !strings.Contains(told, "6 of 6 trials are in") {
		t.Errorf("all 6 stored trials should be used, but the commands say %s", told)
	}
	if contentOf(t, dir, "trials.csv") != trials {
		t.Error("trials.csv has changed")
	}
}

// Under numerics version 2 the gradient of this chain had other last digits. They swap a few of the ranks behind its
// R-hat. Verify must not take that for an edit, and must still find a real edit of R-hat.
func TestLastDigitsMaySwapRanks(t *testing.T) {
	suite.Long(t)
	dir, _ := numerics2Copy(t, "floods")
	command(t, statusFine, "verify", dir)
	edited := strings.ReplaceAll(contentOf(t, dir, "results.json"), `"r_hat": 1.00`, `"r_hat": 1.01`)
	err := os.WriteFile(filepath.Join(dir, "results.json"), []byte(edited), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	told := command(t, statusFailed, "verify", dir)
	if !strings.Contains(told, "r_hat") {
		t.Errorf("the verdict should name r_hat, but is %s", told)
	}
}

// With log = "log10", mcrun 0.2.0 stored trials of the natural logarithm. The mean of log10(u) is −1/ln 10.
func TestTrialsThatIgnoredAnAliasAreComputedAgain(t *testing.T) {
	const (
		exact  = -1 / math.Ln10
		reason = "a call could mean a built-in"
	)
	dir, file := numerics2Copy(t, "alias")
	told := resumeInto(t, dir, file)
	if !strings.Contains(told, reason) {
		t.Errorf("it should say %q, but says %s", reason, told)
	}
	estimate, stdError := firstRowIn(t, dir)
	isNear := math.Abs(estimate-exact) < allowedStdErrors*stdError
	if !isNear {
		t.Errorf("the mean is %v ± %v, want %v", estimate, stdError, exact)
	}
}
