//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Neither a shell nor sbatch may interpret a path or a value. A shell that did would make a file called hit.
func TestSlurmKeepsPathsAndValuesAsText(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	const out = `it's "%j" \a $(touch hit) ;`
	runFlags := []string{"--n", "100", "--set", "c=(1 > 0) * 2"}
	slurmFlags := []string{"--slurm", "5", "-o", out, "--sbatch-arg", "-c 2", "--sbatch-arg=--comment=$(touch hit)"}
	p := c.submit(append(runFlags, slurmFlags...)...)
	p.ends(statusFine, "submitted shards 1-3 of 5", "submitted shards 4-5 of 5", "antithetic")
	c.mustEqualOneRun(out, runFlags...)
	c.mustHaveLogged(out, `shard \d/5 of slow, workers: [12]\n`, 5)
	left := len(c.files(out+"/slow/shards", "")) + len(c.files(out+"/slow/slurm", "plan"))
	if left > 0 {
		t.Errorf("%d shards and plans are left", left)
	}
	_, err := os.Stat(filepath.Join(c.dir, out, "slow", "slurm", "hit"))
	if err == nil {
		t.Error("a shell has run a path")
	}
}

func TestSlurmRetriesATaskThatIsKilledMidRun(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	p := c.submit("--slurm", "2", c.longEnough())
	c.signalTask("reports", "2", "KILL")
	// The retry must not need the experiment's file, since the jobs have their own copy.
	c.must(os.Remove(filepath.Join(c.dir, "slow.toml")))
	p.ends(statusFine, `shard 2 ended as \w+; try 2 of 4 follows`, `slow \d+%: shards \d done`)
	c.mustEqualTheLongRun()
	c.mustHaveLogged("reports", `shard \d/2 of slow, workers: 1\n`, 3) // two shards and one retry
	c.mustHaveLogged("reports", "trials (is|are) in the checkpoint already", 1)
}

func TestSlurmIsCancelledByAnInterrupt(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	p := c.submit("--slurm", "2", "--replicates", "100000")
	c.untilJournals("reports", "shard", 2)
	c.must(p.Process.Signal(os.Interrupt))
	p.ends(statusInterrupted, `running scancel \d+`, "go on with: mcrun run slow.toml .* --resume")
	c.untilIdle()
	c.mustHaveLogged("reports", `interrupted; .* of 100,000 trials (is|are) kept`, 2)
}

func TestSlurmGivesUpAndSaysWhy(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	// The second shard cannot be written while a folder has its name.
	obstacle := filepath.Join(c.dir, "reports", "slow", "shards", "shard-2-of-2.trials")
	c.must(os.MkdirAll(filepath.Join(obstacle, "in the way"), 0o700))
	p := c.submit("--slurm", "2", "--n", "10")
	p.ends(statusFailed,
		"shard 2 of 2 did not finish within 4 tries", "cannot write .*shard-2-of-2", "go on with: .* --resume")
	c.mustHaveLogged("reports", "shard 2/2 of slow", 4)

	c.must(os.RemoveAll(obstacle))
	c.submit("--slurm", "2", "--n", "10", "--resume").ends(statusFine, "submitted shard 2 of 2")
	c.mustEqualOneRun("reports", "--n", "10")
	c.submit("--slurm", "2", "--sbatch-arg=--partition=none").ends(statusBadInput, "invalid partition")
}

// This and the next upset the whole cluster for a moment, so they run before the parallel tests.
func TestSlurmWaitsOutARefusedRetry(t *testing.T) {
	c := newCluster(t)
	p := c.submit("--slurm", "2", c.longEnough())
	c.untilJournals("reports", "shard-1", 1)
	c.slurm("scontrol", "update", "PartitionName=main", "State=DRAIN") // which refuses new jobs
	c.signalTask("reports", "1", "KILL")
	c.until("a refusal", func() bool { return strings.Contains(p.output.String(), "sbatch failed") })
	c.slurm("scontrol", "update", "PartitionName=main", "State=UP")
	p.ends(statusFine, "mcrun will try again")
	c.mustEqualTheLongRun()
	c.mustHaveLogged("reports", "shard 2/2 of slow", 1)
}

func TestSlurmRetriesAPreemptedTask(t *testing.T) {
	c := newCluster(t)
	p := c.submit("--slurm", "1", c.longEnough())
	c.untilJournals("reports", "shard", 1)
	// An urgent job that needs the whole node drives the task out.
	c.slurm("sbatch", "--partition=urgent", "--exclusive", "--output=/dev/null", "--wrap=true")
	p.ends(statusFine, `shard 1 ended as (PREEMPTED|unknown); try 2 of 4 follows`)
	c.mustEqualTheLongRun()
}

// sbatchThatTimesOut always says that it has failed. It loses the first request, but passes on the later ones.
const sbatchThatTimesOut = `[ -e lost ] && $real "$@" >/dev/null
touch lost
echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2
exit 1`

func TestSlurmFindsAJobWhoseSubmissionTimedOut(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	p := c.submitThrough(sbatchThatTimesOut, "--slurm", "2", "--n", "10")
	p.ends(statusFine, "queued all the same")
	c.mustEqualOneRun("reports", "--n", "10")
	c.mustHaveLogged("reports", "shard 1/2 of slow", 1)
}

// sbatchThatRefusesOnce refuses the first request that comes from within a job. Only the first can make the folder.
const sbatchThatRefusesOnce = `if [ -n "$SLURM_JOB_ID" ] && mkdir refused 2>/dev/null; then
  echo QOSMaxSubmitJobPerUserLimit >&2
  exit 1
fi
exec $real "$@"`

func TestSlurmDetachedRetriesPastARefusalAndMerges(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	p := c.submitThrough(sbatchThatRefusesOnce, "--slurm", "2", "--detach", c.longEnough())
	p.ends(statusFine, `job \d+ will merge.*scancel --name=`+c.Name())
	c.signalTask("reports", "1", "KILL")
	c.untilIdle()
	c.mustEqualTheLongRun()
	c.mustHaveLogged("reports", "QOSMaxSubmitJobPerUserLimit; mcrun will try again", 1)
	c.mustHaveLogged("reports", "submitted shard 1 of 2", 1)
	c.mustHaveLogged("reports", "Results: ", 1)
}

// If the user cancels the array, mcrun must not submit its shards again, whether it is waiting or has detached.
func TestSlurmLetsACancelledArrayStop(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	submitted := regexp.MustCompile(`as job (\d+)`)
	for _, out := range []string{"waiting", "detached"} {
		detaches := out == "detached"
		flags := []string{"-o", out, "--slurm", "3%1", "--replicates", "100000"}
		if detaches {
			flags = append(flags, "--detach")
		}
		p := c.submit(flags...)
		c.untilJournals(out, "shard", 1)
		array := submitted.FindStringSubmatch(p.output.String())[1]
		c.slurm("scancel", array)

		if detaches {
			p.ends(statusFine)
		} else {
			p.ends(statusFailed, "shards 1-3 of 3: the job array was cancelled", "go on with")
		}
		c.untilIdle()
		c.mustHaveLogged(out, `shard \d/3 of slow`, 1)
	}
	c.mustHaveLogged("detached", "the job array was cancelled", 1)
}

// Four shards need two arrays here. To run one task at a time, the second array must wait for the first.
func TestSlurmThrottlesAcrossArraysAndKeepsItsLogs(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.env = []string{"SBATCH_ERROR=" + os.DevNull} // a setting of the user's, which must not divert the logs
	p := c.submit("--slurm", "4%1", "--n", "10", "--sbatch-arg=--hold")
	c.until("two arrays", func() bool { return strings.Contains(p.output.String(), "shard 4 of 4") })
	queue := c.slurm("squeue", "--noheader", "--format=%i %E", "--name="+c.Name())
	firstWaitsForNothing := strings.Contains(queue, "_[1-3%1] (null)")
	secondWaits := strings.Contains(queue, "%1] afterany:")
	if !firstWaitsForNothing || !secondWaits {
		t.Errorf("want two arrays of one task at a time, the second after the first, but the queue is:\n%s", queue)
	}
	c.slurm("scontrol", "release", "jobname="+c.Name())
	p.ends(statusFine)
	c.mustHaveLogged("reports", `shard \d/4 of slow`, 4)
}
