//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

// This file has the helpers of slurm_test.go.

// cluster is a workshop beside the Slurm of .ci/with-slurm, whose arrays have at most three tasks. Its jobs have the
// test's name.
type cluster struct{ workshop }

func newCluster(t *testing.T) cluster {
	if os.Getenv("MCRUN_TEST_SLURM") == "" { // any other Slurm is not for tests to use
		t.Skip("run this under .ci/with-slurm, as make test-long does where it can")
	}
	return cluster{newWorkshop(t)}
}

// submit starts a run of the workshop's experiment, whose jobs get the test's name.
func (c cluster) submit(flags ...string) *process {
	args := []string{"run", "slow.toml", "--no-report", "--sbatch-arg=--job-name=" + c.Name()}
	return c.start(append(args, flags...)...)
}

// submitThrough is submit with a shell script in the place of sbatch. The script finds the real one in $real.
func (c cluster) submitThrough(script string, flags ...string) *process {
	genuine, err := exec.LookPath("sbatch")
	c.must(err)
	standIn := fmt.Sprintf("#!/bin/sh\ncd '%s'\nreal=%s\n%s\n", c.dir, genuine, script)
	c.must(os.WriteFile(filepath.Join(c.dir, "sbatch"), []byte(standIn), 0o700))
	c.env = []string{"PATH=" + c.dir + ":" + os.Getenv("PATH")}
	return c.submit(flags...)
}

// longRun is an unbroken run that takes this machine about five seconds of one core: time enough to break into half of
// it. All the tests share it.
var longRun struct {
	sync.Once
	flag, results string
}

// longEnough returns the flag --replicates of longRun.
func (c cluster) longEnough() (flag string) {
	longRun.Do(c.findLongRun)
	return longRun.flag
}

// findLongRun raises the number of replicates until a run takes long enough.
func (c cluster) findLongRun() {
	const (
		aimedSeconds  = 5
		enoughSeconds = 4
		clockTick     = 0.01 // a shorter run may be timed as 0
	)
	replicates := 50.0
	seconds := 0.0
	for seconds < enoughSeconds {
		longRun.flag = fmt.Sprintf("--replicates=%.0f", replicates)
		p := c.start("run", "slow.toml", "--no-report", "-o", "unbroken", longRun.flag)
		p.ends(statusFine)
		seconds = p.ProcessState.UserTime().Seconds()
		replicates *= aimedSeconds / max(seconds, clockTick)
	}
	longRun.results = c.results("unbroken")
}

func (c cluster) mustEqualTheLongRun() {
	c.Helper()
	if c.results("reports") != longRun.results {
		c.Error("the results are not those of an unbroken run")
	}
}

// slurm runs one of Slurm's commands, and returns its output.
func (c cluster) slurm(name string, args ...string) string {
	c.Helper()
	output, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		c.Fatalf("%s %v: %v, %s", name, args, err, output)
	}
	return string(output)
}

// queued lists the test's tasks in the queue, each as JOB_INDEX. The flags are for squeue.
func (c cluster) queued(flags ...string) []string {
	flags = append(flags, "--noheader", "--array", "--format=%i", "--name="+c.Name())
	return strings.Fields(c.slurm("squeue", flags...))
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

// mustHaveLogged counts the matches of a pattern in the logs of all the jobs under the folder out.
func (c cluster) mustHaveLogged(out, pattern string, times int) {
	c.Helper()
	logs := strings.Join(c.files(out+"/slow/slurm", ""), "")
	matches := regexp.MustCompile(pattern).FindAllString(logs, -1)
	if len(matches) != times {
		c.Errorf("the logs say %s %d times, want %d:\n%s", pattern, len(matches), times, logs)
	}
}
