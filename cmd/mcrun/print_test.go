//go:build unix

package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

// interruptingBrowser leaves a temporary file, presses Ctrl-C on the mcrun that has started it, and then hangs.
const interruptingBrowser = `#!/bin/sh
touch "$TMPDIR/scratch"
kill -INT $PPID
sleep 600
`

func TestCtrlCWhilePrintingLeavesAllAsItWas(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const experiment = "integrand = 'u'\nreplicates = 2\ntarget = { u = 'uniform()' }\n"
	files := map[string]string{
		"a.toml": experiment,
		"a.md":   "```{mcrun}\n" + experiment + "```\n",
	}
	for name, text := range files {
		w := newWorkshop(t)
		temporary := t.TempDir()
		w.env = []string{"TMPDIR=" + temporary, "MCRUN_BROWSER=./browser"}
		w.must(os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o600))
		w.must(os.WriteFile(filepath.Join(w.dir, "browser"), []byte(interruptingBrowser), 0o700))

		// Only this command asks for the folder of tables. So a later one that stored its report would remove that.
		w.start("run", name, "--latex").ends(statusFine)
		stored := filepath.Join(w.dir, "reports", "a", "*")
		before, _ := filepath.Glob(stored)

		for _, args := range [][]string{{"run", name, "--pdf"}, {"report", "reports/a", "--pdf"}} {
			w.start(args...).ends(statusInterrupted)
			after, _ := filepath.Glob(stored)
			if !slices.Equal(before, after) {
				t.Errorf("after %v the folder holds %v, want %v", args, after, before)
			}
			left, _ := os.ReadDir(temporary)
			if len(left) > 0 {
				t.Errorf("%v has left the temporary files %v", args, left)
			}
		}
	}
}
