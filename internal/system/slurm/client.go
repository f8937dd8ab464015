// Package slurm runs the shards of an experiment as job arrays.
//
// The submitting process saves a Plan in the result folder. Each task of an array runs mcrun again, which loads the
// plan and computes one shard. A shard counts as done by its file alone, and one whose task has ended without that file
// is submitted again. Either the submitting process waits and sees to that (Run), or it leaves a merge job that does
// (Detach).
//
// The package uses sbatch, squeue, scancel and scontrol as their manual pages for Slurm 22.05 describe them, and never
// the accounting database.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// commandTimeout is how long a command may take. Each tries a silent controller for some time by itself.
const commandTimeout = 2 * time.Minute

// unwantedVariables are the starts of the entries of the environment that are kept from Slurm's commands.
var unwantedVariables = []string{
	// These would filter what squeue and scancel see.
	"SQUEUE_", "SCANCEL_",
	// These would make sbatch wait, or make an array.
	"SBATCH_WAIT=", "SBATCH_ARRAY_INX=",
	// These would send a task's output past the log.
	"SBATCH_ERROR=", "SBATCH_OUTPUT=", "SBATCH_INPUT=", "SBATCH_OPEN_MODE=",
	// These would size a task by the job that submits it.
	"SLURM_ARRAY_", "SLURM_CPUS_PER_TASK=", "SLURM_MEM_PER_",
}

func isUnwanted(entry string) bool {
	return slices.ContainsFunc(unwantedVariables, func(start string) bool { return strings.HasPrefix(entry, start) })
}

// call runs a command without a shell. Its error has what the command said.
func call(ctx context.Context, name string, args ...string) (output string, err error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()

	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Stderr = &complaint
	command.Env = slices.DeleteFunc(os.Environ(), isUnwanted)
	shield(command)

	printed, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf(
			"there is no %s on PATH: use --slurm on the cluster's login node, or --shard under another scheduler", name)
	}
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, plaintext.Lines(strings.TrimSpace(complaint.String())))
	}
	return string(printed), nil
}

// These capture two limits from the output of scontrol show config.
var (
	maxArraySize  = lazy.Regexp(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = lazy.Regexp(`(?m)^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`)
)

// defaultMaxArraySize is that of slurm.conf(5).
const defaultMaxArraySize = 1001

// longestArray is the most tasks that an array may have, counting from 1.
func longestArray(config string) (int, error) {
	size := defaultMaxArraySize
	match := maxArraySize().FindStringSubmatch(config)
	if match != nil {
		size, _ = strconv.Atoi(match[1]) // it is all digits
	}
	longest := size - 1 // an index is below MaxArraySize

	if match := maxArrayTasks().FindStringSubmatch(config); match != nil {
		tasks, _ := strconv.Atoi(match[1])
		if tasks > 0 {
			longest = min(longest, tasks)
		}
	}

	if longest < 1 {
		return 0, errors.New("this cluster's MaxArraySize allows no job arrays: " +
			"submit a job for each --shard yourself, and then mcrun merge")
	}
	return longest, nil
}

// job is a submitted script.
type job struct {
	id string
	// cluster is known only if there are several.
	cluster string
}

// idsByCluster lists each job once.
func idsByCluster(jobs []job) map[string][]string {
	ids := map[string][]string{}
	for _, j := range jobs {
		if !slices.Contains(ids[j.cluster], j.id) {
			ids[j.cluster] = append(ids[j.cluster], j.id)
		}
	}
	return ids
}

// clusterFlags make a command address a cluster.
func clusterFlags(cluster string) []string {
	if cluster == "" {
		return nil
	}
	return []string{"--clusters=" + cluster}
}

// scancel is not stopped by an interrupt, which is what it usually follows.
func scancel(jobs []job) error {
	var errs []error
	for cluster, ids := range idsByCluster(jobs) {
		args := slices.Concat(clusterFlags(cluster), []string{"--quiet"}, ids)
		_, err := call(context.Background(), "scancel", args...)
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

// task is an element of an array.
type task struct {
	job
	index int
}

func (t task) String() string { return fmt.Sprintf("%s_%d", t.id, t.index) }

// state is one of those that squeue(1) lists.
type state string

const (
	// forgotten is the state of a task that squeue does not show, as happens MinJobAge after its end.
	forgotten  state = ""
	pending    state = "PENDING"
	completing state = "COMPLETING"
	completed  state = "COMPLETED"
	cancelled  state = "CANCELLED"
)

// finalStates are those that nothing follows. In any other, known or not, a task may yet run.
var finalStates = []state{
	forgotten, completed, cancelled,
	"BOOT_FAIL", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
}

func (s state) isFinal() bool { return slices.Contains(finalStates, s) }

func (s state) String() string {
	if s == forgotten {
		return "unknown"
	}
	return string(s)
}

// status is what squeue says of a task.
type status struct {
	state state
	// reason is why it waits.
	reason string
}

// queueFormat asks squeue for a task's array, index, state and reason, which queueLine captures.
const queueFormat = "--format=%F|%K|%T|%r"

var queueLine = lazy.Regexp(`(?m)^(\d+)\|(\d+)\|(\w+)\|(.*)$`)

// squeue returns the status of each task of the jobs.
// With an error it returns those of the clusters that have answered.
func squeue(ctx context.Context, jobs []job) (map[task]status, error) {
	statuses := map[task]status{}
	var errs []error
	for cluster, ids := range idsByCluster(jobs) {
		args := clusterFlags(cluster)
		args = append(args, "--noheader", "--array", "--states=all", queueFormat, "--jobs="+strings.Join(ids, ","))
		output, err := call(ctx, "squeue", args...)
		// Of a lone job that it has forgotten, squeue says that its number is invalid.
		if err != nil && !strings.Contains(err.Error(), "Invalid job id") {
			errs = append(errs, err)
			continue
		}

		for _, match := range queueLine().FindAllStringSubmatch(output, -1) {
			index, _ := strconv.Atoi(match[2]) // it is all digits
			t := task{job: job{id: match[1], cluster: cluster}, index: index}
			statuses[t] = status{state: state(match[3]), reason: plaintext.Line(match[4])}
		}
	}
	return statuses, errors.Join(errs...)
}

// AllocatedCPUs is the number that Slurm has given to the job that this process is in, or 0 outside one.
// Not every cluster confines a job to them.
func AllocatedCPUs() int {
	var counts []int
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		count, err := strconv.Atoi(os.Getenv(name))
		if err == nil && count > 0 {
			counts = append(counts, count)
		}
	}
	if counts == nil {
		return 0
	}
	return slices.Min(counts)
}
