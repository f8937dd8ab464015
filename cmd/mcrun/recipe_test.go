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
experiment() { printf 'integrand = "%s"\nn = 1000\nreplicates = 10\ntarget = { u = "uniform()" }\n' "$2" > "experiments/$1.toml"; }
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

func TestThePullRequestRecipe(t *testing.T) {
	suite.Long(t)
	_, err := exec.LookPath("git")
	if err != nil {
		t.Skip("no git")
	}
	manual, err := os.ReadFile("../../docs/reference/regression.md")
	if err != nil {
		t.Fatal(err)
	}
	recipe := regexp.MustCompile("(?s)### Gating a pull request.*?```sh\n(.*?)```").FindSubmatch(manual)
	if recipe == nil {
		t.Fatal("the manual has no recipe")
	}
	for way, checkout := range checkouts {
		for _, c := range []struct {
			change, verdict string
			status          int
		}{
			{"true", "identical", statusFine},
			{"experiment other u+1", "moved", statusFailed},
			{"rm experiments/other.toml", "lost", statusFailed},
		} {
			t.Run(way+"/"+c.verdict, func(t *testing.T) {
				t.Parallel()
				root := t.TempDir()
				mustRun := func(dir, script string, want int) {
					t.Helper()
					shell := exec.Command("sh", "-c", script)
					shell.Dir = filepath.Join(root, dir)
					shell.Env = []string{
						"PATH=" + os.Getenv("PATH"), "HOME=" + root, "TMPDIR=" + root, "CHANGE=" + c.change,
						"GIT_CONFIG_NOSYSTEM=1",
						"GIT_AUTHOR_NAME=A", "GIT_AUTHOR_EMAIL=a@example.org", "GIT_COMMITTER_NAME=A",
						"GIT_COMMITTER_EMAIL=a@example.org",
					}
					output, err := shell.CombinedOutput()
					if shell.ProcessState.ExitCode() != want {
						t.Fatalf("%v, want the status %d, from\n%s\n%s", err, want, script, output)
					}
				}
				mustRun("", pullRequest, 0)
				mustRun("", checkout, 0)
				// An earlier try has left results of the experiment that may now be gone.
				mustRun("clone", "mcrun run -q --no-report -o new ../origin/experiments/other.toml", 0)
				for range 2 {
					mustRun("clone", string(recipe[1]), c.status)
					comparison, _ := os.ReadFile(filepath.Join(root, "clone", "comparison.md"))
					if !strings.Contains(string(comparison), c.verdict) {
						t.Errorf("nothing is %s in\n%s", c.verdict, comparison)
					}
				}
			})
		}
	}
}
