// Package slurm runs the shards of an experiment as job arrays. It uses sbatch, squeue, scancel and scontrol as their
// manual pages for Slurm 22.05 describe them, and never the accounting database. A shard counts as done by its file alone.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// patience is how long a command may take. Each tries a silent controller for some time by itself.
const patience = 2 * time.Minute

// unwantedVariables would filter what squeue and scancel see, make sbatch wait or make an array, size a task by the job that submits it, or send its output past the log.
var unwantedVariables = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|ARRAY_INX|ERROR|OUTPUT|INPUT|OPEN_MODE)=|SLURM_(ARRAY_|CPUS_PER_TASK=|MEM_PER_))`)

// call runs a command without a shell. Its error has what the command said.
func call(ctx context.Context, name string, args ...string) (output string, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Stderr, command.Env = &complaint, slices.DeleteFunc(os.Environ(), unwantedVariables.MatchString)
	shield(command)
	printed, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("there is no %s on PATH: use --slurm on the cluster's login node, or --shard under another scheduler", name)
	} else if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, plaintext.Lines(strings.TrimSpace(complaint.String())))
	}
	return string(printed), nil
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`(?m)^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`)
)

// longestArray is the most tasks that an array may have, counting from 1. slurm.conf(5): an index is below MaxArraySize, which is 1001 unless set.
func longestArray(config string) (int, error) {
	longest := 1000
	if match := maxArraySize.FindStringSubmatch(config); match != nil {
		longest, _ = strconv.Atoi(match[1])
		longest--
	}
	if match := maxArrayTasks.FindStringSubmatch(config); match != nil {
		if tasks, _ := strconv.Atoi(match[1]); tasks > 0 {
			longest = min(longest, tasks)
		}
	}
	if longest < 1 {
		return 0, errors.New("this cluster's MaxArraySize allows no job arrays: submit a job for each --shard yourself, and then mcrun merge")
	}
	return longest, nil
}

// job is a submitted script. Its cluster is known if there are several.
type job struct{ id, cluster string }

// byCluster yields the numbers of the jobs with the flags that address their cluster.
func byCluster(jobs []job, visit func(cluster string, flags, ids []string) error) (err error) {
	ids := map[string][]string{}
	for _, j := range jobs {
		if !slices.Contains(ids[j.cluster], j.id) {
			ids[j.cluster] = append(ids[j.cluster], j.id)
		}
	}
	for cluster, own := range ids {
		var flags []string
		if cluster != "" {
			flags = []string{"--clusters=" + cluster}
		}
		err = errors.Join(err, visit(cluster, flags, own))
	}
	return err
}

func scancel(jobs []job) error {
	return byCluster(jobs, func(_ string, flags, ids []string) error {
		_, err := call(context.Background(), "scancel", slices.Concat(flags, []string{"--quiet"}, ids)...)
		return err
	})
}

// task is an element of an array.
type task struct {
	job
	index int
}

func (t task) String() string { return fmt.Sprintf("%s_%d", t.id, t.index) }

// status is what squeue says of a task. It is empty once the controller has forgotten the task, MinJobAge after its end.
type status struct{ state, reason string }

// ended goes by the states of squeue(1) that nothing follows. In any other, known or not, the task may yet run.
func (s status) ended() bool {
	return slices.Contains([]string{"", "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}, s.state)
}

var queueLine = regexp.MustCompile(`(?m)^(\d+)\|(\d+)\|(\w+)\|(.*)$`)

func squeue(ctx context.Context, jobs []job) (map[task]status, error) {
	statuses := map[task]status{}
	return statuses, byCluster(jobs, func(cluster string, flags, ids []string) error {
		output, err := call(ctx, "squeue", append(flags, "--noheader", "--array", "--states=all", "--format=%F|%K|%T|%r", "--jobs="+strings.Join(ids, ","))...)
		if err != nil && !strings.Contains(err.Error(), "Invalid job id") { // which it says of a lone job that is forgotten
			return err
		}
		for _, match := range queueLine.FindAllStringSubmatch(output, -1) {
			index, _ := strconv.Atoi(match[2])
			statuses[task{job{match[1], cluster}, index}] = status{match[3], plaintext.Line(match[4])}
		}
		return nil
	})
}

// AllocatedCPUs is the number that Slurm has given to the job that this process is in, or 0 outside one. Not every cluster confines a job to them.
func AllocatedCPUs() (cpus int) {
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if count, err := strconv.Atoi(os.Getenv(name)); err == nil && count > 0 && (cpus == 0 || count < cpus) {
			cpus = count
		}
	}
	return cpus
}
