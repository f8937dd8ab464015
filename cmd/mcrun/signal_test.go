//go:build unix

package main

import (
	"os"
	"syscall"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

// A long run is stopped by each signal in turn. The earlier results must survive each time, and the run that resumes
// must give the bits of one that was never stopped.
func TestSignalsCostNoResultsAndNoBit(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	w := newWorkshop(t)
	w.start("run", "slow.toml", "--no-report", "--n", "10").ends(statusFine)
	earlier := w.results("reports")

	const howToResume = `and [1-9][\d,]* of 2,000,000 trials (is|are) kept\n` +
		` +go on with: mcrun run slow.toml --workers 1 --replicates 1000000 --resume\n`
	for i, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, os.Kill} {
		p := w.start("run", "slow.toml", "--workers", "1", "--replicates", "1000000", "--resume")
		w.untilJournals("reports", "run", i+1) // each run adds one of its own
		w.must(p.Process.Signal(signal))
		if signal == os.Kill {
			const killedBySignal = -1 // what ExitCode gives for a process that did not exit
			p.ends(killedBySignal)
		} else {
			p.ends(statusInterrupted, howToResume)
		}
		if w.results("reports") != earlier {
			t.Errorf("%v has changed the earlier results", signal)
		}
	}

	// With n this large, 1,000 replicates keep as many summands each as a million do.
	w.start("run", "slow.toml", "--no-report", "--replicates", "1000", "--resume").
		ends(statusFine, `[1-9][\d,]* of 2,000 trials (is|are) in the checkpoint`)
	w.mustEqualOneRun("reports", "--replicates", "1000")
}

// Runs with different seeds, and two with the same, race for one folder. It must end with all the files of one of them.
func TestTwoRunsOnOneFolderLeaveOneWhole(t *testing.T) {
	suite.Long(t)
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
