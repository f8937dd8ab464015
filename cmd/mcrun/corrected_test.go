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

const overwrittenState = "could read a state that it had already overwritten"

func TestTrialsThatAFaultMayHaveTouchedAreComputedAgain(t *testing.T) {
	for _, how := range []string{"resume", "merge"} {
		dir, file := numerics2Copy(t, "two-heads")
		args := []string{"merge", dir, "--no-report"}
		if how == "resume" {
			args = []string{"run", file, "-o", filepath.Dir(dir), "--resume", "--no-report"}
		}
		told := command(t, statusFine, args...)
		if !strings.Contains(told, overwrittenState) {
			t.Errorf("%s says %s", how, told)
		}
		r, err := results.Read(dir)
		if err != nil {
			t.Fatal(err)
		}
		row := r.Rows[0]
		const exact = 6
		farOff := math.Abs(row.Estimate.Float64()-exact) > 5*row.StdError.Float64()
		tooVague := row.StdError.Float64() > 0.1 // to tell it from the stored 2
		if farOff || tooVague {
			t.Errorf("%s gives %v ± %v", how, row.Estimate, row.StdError)
		}
		told = command(t, statusFine, "verify", dir)
		if !strings.Contains(told, "verified, with its 6 trials") {
			t.Errorf("after %s, the verdict is %s", how, told)
		}
	}
}

func TestVerifyAndReportSayWhyAnOlderFolderIsWrong(t *testing.T) {
	dir, _ := numerics2Copy(t, "two-heads")
	for _, told := range []string{command(t, statusFailed, "verify", dir), command(t, statusFine, "report", dir)} {
		if !strings.Contains(told, overwrittenState) {
			t.Errorf("it says %s", told)
		}
	}
}

func TestTrialsThatNoFaultHasTouchedStillServe(t *testing.T) {
	dir, file := numerics2Copy(t, "spread")
	trials := contentOf(t, dir, "trials.csv")
	told := command(t, statusFine, "verify", dir)
	told += command(t, statusFine, "report", dir)
	told += command(t, statusFine, "merge", dir, "--no-report")
	told += command(t, statusFine, "run", file, "-o", filepath.Dir(dir), "--resume", "--no-report")
	told += command(t, statusFine, "verify", dir)
	warns := strings.Contains(told, "may be wrong")
	keepsTrials := strings.Contains(told, "6 of 6 trials are in") && contentOf(t, dir, "trials.csv") == trials
	if warns || !keepsTrials {
		t.Errorf("the commands say %s", told)
	}
}

// Under numerics version 2 the gradient of this chain had other last digits. They swap a few of the ranks behind its
// R-hat, which is no edit, and hides none.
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
		t.Errorf("the verdict is %s", told)
	}
}

// With log = "log10", mcrun 0.2.0 stored trials of the natural logarithm. The mean of log10(u) is −1/ln 10.
func TestTrialsThatIgnoredAnAliasAreComputedAgain(t *testing.T) {
	dir, file := numerics2Copy(t, "alias")
	told := command(t, statusFine, "run", file, "-o", filepath.Dir(dir), "--resume", "--no-report")
	if !strings.Contains(told, "a call could mean a built-in") {
		t.Errorf("it says %s", told)
	}
	r, err := results.Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	row := r.Rows[0]
	if !(math.Abs(row.Estimate.Float64()+1/math.Ln10) < 5*row.StdError.Float64()) {
		t.Errorf("the mean is %v ± %v", row.Estimate, row.StdError)
	}
}
