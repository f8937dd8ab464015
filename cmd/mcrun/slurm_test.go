//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

// cluster is a workshop beside the Slurm of .ci/with-slurm, whose arrays have at most three tasks. Its jobs have the
// test's name.
type cluster struct{ workshop }

func newCluster(t *testing.T) cluster {
	if os.Getenv("MCRUN_TEST_SLURM") == "" { // any other Slurm is not for tests to use
		t.Skip("run this under .ci/with-slurm, as make test-long does where it can")
	}
	return cluster{newWorkshop(t)}
}

func (c cluster) submit(flags ...string) *process {
	return c.start(append([]string{"run", "slow.toml", "--no-report", "--sbatch-arg=--job-name=" + c.Name()},
		flags...)...)
}

// long is an unbroken run that takes this machine five seconds of one core: time enough to break into half of it.
var long struct {
	sync.Once
	flag, results string
}

func (c cluster) longEnough() (flag string) {
	long.Do(func() {
		for replicates, took := 50.0, 0.0; took < 4; {
			long.flag = fmt.Sprintf("--replicates=%.0f", replicates)
			p := c.start("run", "slow.toml", "--no-report", "-o", "unbroken", long.flag)
			p.ends(statusFine)
			took = p.ProcessState.UserTime().Seconds()
			replicates *= 5 / max(took, 0.01)
		}
		long.results = c.results("unbroken")
	})
	return long.flag
}

func (c cluster) mustEqualTheLongRun() {
	c.Helper()
	if c.results("reports") != long.results {
		c.Error("the results are not those of an unbroken run")
	}
}

func (c cluster) slurm(name string, args ...string) string {
	c.Helper()
	output, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		c.Fatalf("%s %v: %v, %s", name, args, err, output)
	}
	return string(output)
}

func (c cluster) queued(flags ...string) []string {
	return strings.Fields(c.slurm("squeue",
		append(flags, "--noheader", "--array", "--format=%i", "--name="+c.Name())...))
}

func (c cluster) untilIdle() { c.until("an empty queue", func() bool { return len(c.queued()) == 0 }) }

// signalTask waits until the task of a shard has kept some trials, and then signals its program alone.
func (c cluster) signalTask(out, shard, signal string) {
	c.untilJournals(out, "shard-"+shard, 1)
	for _, task := range c.queued("--states=RUNNING") {
		if strings.HasSuffix(task, "_"+shard) {
			c.slurm("scancel", "--batch", "--signal="+signal, task)
		}
	}
}

func (c cluster) mustHaveLogged(out, pattern string, times int) {
	c.Helper()
	logs := strings.Join(c.files(out+"/slow/slurm", ""), "")
	if len(regexp.MustCompile(pattern).FindAllString(logs, -1)) != times {
		c.Errorf("the logs do not say %s %d times:\n%s", pattern, times, logs)
	}
}

func TestSlurmKeepsPathsAndValuesAsText(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	const out = `it's "%j" \a $(touch hit) ;`
	flags := []string{"--n", "100", "--set", "c=(1 > 0) * 2"}
	c.submit(append(flags, "--slurm", "5", "-o", out, "--sbatch-arg", "-c 2",
		"--sbatch-arg=--comment=$(touch hit)")...).
		ends(statusFine, "submitted shards 1-3 of 5", "submitted shards 4-5 of 5", "antithetic")
	c.mustEqualOneRun(out, flags...)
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
	// The jobs have their own copy.
	c.must(os.Remove(filepath.Join(c.dir, "slow.toml")))
	p.ends(statusFine, `shard 2 ended as \w+; try 2 of 4 follows`, `slow \d+%: shards \d done`)
	c.mustEqualTheLongRun()
	c.mustHaveLogged("reports", `shard \d/2 of slow, workers: 1\n`, 3)
	c.mustHaveLogged("reports", "trials are in the checkpoint already", 1)
}

func TestSlurmIsCancelledByAnInterrupt(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	p := c.submit("--slurm", "2", "--replicates", "100000")
	c.untilJournals("reports", "shard", 2)
	c.must(p.Process.Signal(os.Interrupt))
	p.ends(statusInterrupted, `running scancel \d+`, "go on with: mcrun run slow.toml .* --resume")
	c.untilIdle()
	c.mustHaveLogged("reports", `interrupted; .* of 100,000 trials are kept`, 2)
}

func TestSlurmGivesUpAndSaysWhy(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.must(os.MkdirAll(filepath.Join(c.dir, "reports", "slow", "shards", "shard-2-of-2.trials", "in the way"), 0o700))
	c.submit("--slurm", "2", "--n", "10").
		ends(statusFailed, "shard 2 of 2 did not finish within 4 tries", "cannot write .*shard-2-of-2",
			"go on with: .* --resume")
	c.mustHaveLogged("reports", "shard 2/2 of slow", 4)

	c.must(os.RemoveAll(filepath.Join(c.dir, "reports", "slow", "shards", "shard-2-of-2.trials")))
	c.submit("--slurm", "2", "--n", "10", "--resume").ends(statusFine, "submitted shard 2 of 2")
	c.mustEqualOneRun("reports", "--n", "10")
	c.submit("--slurm", "2", "--sbatch-arg=--partition=none").ends(statusBadInput, "invalid partition")
}

// This and the next upset the whole cluster for a moment, so they run before the parallel tests.
func TestSlurmWaitsOutARefusedRetry(t *testing.T) {
	c := newCluster(t)
	p := c.submit("--slurm", "2", c.longEnough())
	c.untilJournals("reports", "shard-1", 1)
	c.slurm("scontrol", "update", "PartitionName=main", "State=DRAIN")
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
	c.slurm("sbatch", "--partition=urgent", "--exclusive", "--output=/dev/null", "--wrap=true")
	p.ends(statusFine, `shard 1 ended as (PREEMPTED|unknown); try 2 of 4 follows`)
	c.mustEqualTheLongRun()
}

// startBehind runs mcrun with a shell script in the place of sbatch, which finds the real one in $real.
func (c cluster) startBehind(script string, flags ...string) *process {
	genuine, err := exec.LookPath("sbatch")
	c.must(errors.Join(err,
		os.WriteFile(filepath.Join(c.dir, "sbatch"),
			fmt.Appendf(nil, "#!/bin/sh\ncd '%s'\nreal=%s\n%s\n", c.dir, genuine, script), 0o700)))
	c.env = []string{"PATH=" + c.dir + ":" + os.Getenv("PATH")}
	return c.submit(flags...)
}

const timeOut = `echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2; exit 1`

func TestSlurmFindsAJobWhoseSubmissionTimedOut(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	// The first request is lost, and the second gets no answer.
	c.startBehind(`[ -e lost ] && $real "$@" >/dev/null; touch lost; `+timeOut, "--slurm", "2", "--n", "10").
		ends(statusFine, "queued all the same")
	c.mustEqualOneRun("reports", "--n", "10")
	c.mustHaveLogged("reports", "shard 1/2 of slow", 1)
}

func TestSlurmDetachedRetriesPastARefusalAndMerges(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.startBehind(`[ -n "$SLURM_JOB_ID" ] && mkdir refused 2>/dev/null && { echo QOSMaxSubmitJobPerUserLimit >&2; `+
		`exit 1; }; exec $real "$@"`,
		"--slurm", "2", "--detach", c.longEnough()).ends(statusFine, `job \d+ will merge.*scancel --name=`+c.Name())
	c.signalTask("reports", "1", "KILL")
	c.untilIdle()
	c.mustEqualTheLongRun()
	c.mustHaveLogged("reports", "QOSMaxSubmitJobPerUserLimit; mcrun will try again", 1)
	c.mustHaveLogged("reports", "submitted shard 1 of 2", 1)
	c.mustHaveLogged("reports", "Results: ", 1)
}

func TestSlurmLetsACancelledArrayStop(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	for _, flags := range [][]string{{"-o", "waiting"}, {"-o", "detached", "--detach"}} {
		p := c.submit(append(flags, "--slurm", "3%1", "--replicates", "100000")...)
		c.untilJournals(flags[1], "shard", 1)
		c.slurm("scancel", regexp.MustCompile(`as job (\d+)`).FindStringSubmatch(p.output.String())[1])
		if len(flags) == 2 {
			p.ends(statusFailed, "shards 1-3 of 3: the job array was cancelled", "go on with")
		} else {
			p.ends(statusFine)
		}
		c.untilIdle()
		c.mustHaveLogged(flags[1], `shard \d/3 of slow`, 1)
	}
	c.mustHaveLogged("detached", "the job array was cancelled", 1)
}

func TestSlurmThrottlesAcrossArraysAndKeepsItsLogs(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.env = []string{"SBATCH_ERROR=" + os.DevNull}
	p := c.submit("--slurm", "4%1", "--n", "10", "--sbatch-arg=--hold")
	c.until("two arrays", func() bool { return strings.Contains(p.output.String(), "shard 4 of 4") })
	queue := c.slurm("squeue", "--noheader", "--format=%i %E", "--name="+c.Name())
	if !strings.Contains(queue, "_[1-3%1] (null)") || !strings.Contains(queue, "%1] afterany:") {
		t.Errorf("the queue is:\n%s", queue)
	}
	c.slurm("scontrol", "release", "jobname="+c.Name())
	p.ends(statusFine)
	c.mustHaveLogged("reports", `shard \d/4 of slow`, 4)
}
