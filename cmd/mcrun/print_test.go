//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

func TestCtrlCWhilePrintingLeavesAllAsItWas(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const experiment = "integrand = 'u'\nreplicates = 2\ntarget = { u = 'uniform()' }\n"
	// This browser presses Ctrl-C on the mcrun that has started it, and then hangs.
	const browser = "#!/bin/sh\ntouch \"$TMPDIR/scratch\"\nkill -INT $PPID\nsleep 600\n"
	for name, text := range map[string]string{"a.toml": experiment, "a.md": "```{mcrun}\n" + experiment + "```\n"} {
		dir := t.TempDir()
		temporary := t.TempDir()
		err := errors.Join(
			os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600),
			os.WriteFile(filepath.Join(dir, "browser"), []byte(browser), 0o700))
		if err != nil {
			t.Fatal(err)
		}
		mustRun := func(want int, args ...string) {
			t.Helper()
			command := exec.Command("mcrun", args...)
			command.Dir = dir
			command.Env = append(os.Environ(), "TMPDIR="+temporary, "MCRUN_BROWSER=./browser")
			output, err := command.CombinedOutput()
			if command.ProcessState.ExitCode() != want {
				t.Fatalf("%v gives %v: %s", args, err, output)
			}
		}
		// A command that went on to store its report would remove the folder of tables, for the later ones do not ask
		// for it.
		mustRun(statusFine, "run", name, "--latex")
		stored := filepath.Join(dir, "reports", "a", "*")
		before, _ := filepath.Glob(stored)
		for _, args := range [][]string{{"run", name, "--pdf"}, {"report", "reports/a", "--pdf"}} {
			mustRun(statusInterrupted, args...)
			after, _ := filepath.Glob(stored)
			left, _ := os.ReadDir(temporary)
			if !slices.Equal(before, after) || len(left) > 0 {
				t.Errorf("%v has turned %v into %v, and left %v", args, before, after, left)
			}
		}
	}
}
