//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

// pullRequest makes a repository called origin. Its pull request has a merge commit, as on GitHub, and main has moved
// on since. $CHANGE is the command that makes the change.
const pullRequest = `set -e
git init --quiet --initial-branch main origin
cd origin
mkdir experiments
experiment() {
  printf 'integrand = "%s"\nn = 1000\nreplicates = 10\ntarget = { u = "uniform()" }\n' "$2" > "experiments/$1.toml"
}
experiment kept u
experiment other u^2
experiment broken 'log(u - 2 * u * u)'
git add . && git commit --quiet -m First
git switch --quiet -c proposal
experiment broken u^3
eval "$CHANGE"
git add . && git commit --quiet -m Proposed
git switch --quiet --detach main
git merge --quiet --no-ff proposal -m Merge
git update-ref refs/pull/1/merge HEAD
git switch --quiet main
experiment later u^4
git add . && git commit --quiet -m Later
`

// checkouts are the ways to a folder called clone. The first has the commands of actions/checkout.
var checkouts = map[string]string{
	"github": `set -e
git init --quiet clone
cd clone
git remote add origin "file://$PWD/../origin"
git fetch --quiet --no-tags --depth=1 origin +refs/pull/1/merge:refs/remotes/pull/1/merge
git checkout --quiet --force refs/remotes/pull/1/merge`,
	"own clone": `git clone --quiet --branch proposal origin clone`,
}

// recipeInManual returns the shell script that the manual gives for gating a pull request.
func recipeInManual(t *testing.T) string {
	t.Helper()
	manual := contentOf(t, "../../docs/reference/regression.md")
	match := regexp.MustCompile("(?s)### Gating a pull request.*?```sh\n(.*?)```").FindStringSubmatch(manual)
	if match == nil {
		t.Fatal("the manual has no recipe")
	}
	return match[1]
}

// gitShell runs scripts under a home folder of its own, so that no settings of git apply but the test's.
type gitShell struct {
	t    *testing.T
	home string
	// change is the $CHANGE of pullRequest.
	change string
}

// mustRun runs a script in a folder under the home, and demands an exit status.
func (s gitShell) mustRun(dir, script string, wantStatus int) {
	s.t.Helper()
	shell := exec.Command("sh", "-c", script)
	shell.Dir = filepath.Join(s.home, dir)
	shell.Env = []string{
		"PATH=" + os.Getenv("PATH"),
		"HOME=" + s.home,
		"TMPDIR=" + s.home,
		"CHANGE=" + s.change,
		"GIT_CONFIG_NOSYSTEM=1",
		"GIT_AUTHOR_NAME=A",
		"GIT_AUTHOR_EMAIL=a@example.org",
		"GIT_COMMITTER_NAME=A",
		"GIT_COMMITTER_EMAIL=a@example.org",
	}
	output, err := shell.CombinedOutput()
	if shell.ProcessState.ExitCode() != wantStatus {
		s.t.Fatalf("%v, want the status %d, from\n%s\n%s", err, wantStatus, script, output)
	}
}

// proposedChange is what a pull request does, and what the recipe must make of it.
type proposedChange struct {
	command     string
	wantVerdict string
	wantStatus  int
}

// The manual's script, as it is printed there, must judge each change rightly in each kind of checkout.
func TestThePullRequestRecipe(t *testing.T) {
	suite.Long(t)
	_, err := exec.LookPath("git")
	if err != nil {
		t.Skip("no git")
	}
	recipe := recipeInManual(t)
	changes := []proposedChange{
		{command: "true", wantVerdict: "identical", wantStatus: statusFine},
		{command: "experiment other u+1", wantVerdict: "moved", wantStatus: statusFailed},
		{command: "rm experiments/other.toml", wantVerdict: "lost", wantStatus: statusFailed},
	}
	for way, checkout := range checkouts {
		for _, change := range changes {
			t.Run(way+"/"+change.wantVerdict, func(t *testing.T) {
				t.Parallel()
				followRecipe(t, recipe, checkout, change)
			})
		}
	}
}

func followRecipe(t *testing.T, recipe, checkout string, change proposedChange) {
	shell := gitShell{t: t, home: t.TempDir(), change: change.command}
	shell.mustRun("", pullRequest, statusFine)
	shell.mustRun("", checkout, statusFine)
	// An earlier try has left results of the experiment that may now be gone.
	shell.mustRun("clone", "mcrun run -q --no-report -o new ../origin/experiments/other.toml", statusFine)

	for range 2 { // the second time, it meets what it has left itself
		shell.mustRun("clone", recipe, change.wantStatus)
		comparison := contentOf(t, shell.home, "clone", "comparison.md")
		if !strings.Contains(comparison, change.wantVerdict) {
			t.Errorf("nothing is %s in\n%s", change.wantVerdict, comparison)
		}
	}
}
