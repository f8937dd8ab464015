package slurm

import (
	"strings"
	"testing"
)

// In these tests, a bar parts the values of several --sbatch-arg flags, and the arguments that sbatch gets.

func TestOptionsArePassedToSbatch(t *testing.T) {
	for given, want := range map[string]string{
		"--partition=short|-c4|--exclusive": "--partition=short|-c4|--exclusive",
		"--time 1:00|-p short|-A|lab":       "--time=1:00|-p|short|-A|lab",
		"--comment=a b; $(c)":               "--comment=a b; $(c)",
		"--wait-all-nodes=1|--account=a":    "--wait-all-nodes=1|--account=a",
	} {
		args, err := Args(strings.Split(given, "|"))
		got := strings.Join(args, "|")
		if err != nil || got != want {
			t.Errorf("%q gives %q, %v, want %q", given, got, err, want)
		}
	}
}

func TestScriptsAndMcrunsOwnOptionsAreRefused(t *testing.T) {
	for given, want := range map[string]string{
		"script.sh":          "takes an option",
		"--time=5|script.sh": "takes an option",
		"-c4|script.sh":      "takes an option",
		"-p|--":              "takes an option",
		"":                   "takes an option",
		"--array=1-9%2":      "cannot pass --array",
		"-a1-9":              "cannot pass -a1-9",
		"--test":             "cannot pass --test",
		"-W":                 "cannot pass -W",
		"--output log":       "cannot pass --output",
	} {
		args, err := Args(strings.Split(given, "|"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %q, %v, want an error with %q", given, args, err, want)
		}
	}
}

func TestTheLongestArray(t *testing.T) {
	for _, c := range []struct {
		config  string
		want    int
		wantErr bool
	}{
		{config: "", want: 1000},
		{config: "MaxArraySize            = 100001\n", want: 100000},
		{config: "MaxArraySize = 100001\nSchedulerParameters     = defer,max_array_tasks=250,bf_continue\n", want: 250},
		{config: "MaxArraySize = 1", wantErr: true},
		{config: "MaxArraySize = 0", wantErr: true},
	} {
		got, err := longestArray(c.config)
		failed := err != nil
		if got != c.want || failed != c.wantErr {
			t.Errorf("got %d, %v for %+v", got, err, c)
		}
	}
}

func TestIndicesAreWrittenAsRanges(t *testing.T) {
	const (
		base = 1000
		want = "1-3,7,9-10"
	)
	got := ranges([]int{1001, 1002, 1003, 1007, 1009, 1010}, base)
	if got != want {
		t.Errorf("the indices are %s, want %s", got, want)
	}
}

func TestWorkersFollowTheAllocation(t *testing.T) {
	for _, c := range []struct {
		perTask, onNode string
		want            int
	}{
		{perTask: "", onNode: "", want: 0},
		{perTask: "4", onNode: "128", want: 4},
		{perTask: "", onNode: "16", want: 16},
		{perTask: "8", onNode: "2", want: 2},
	} {
		t.Setenv("SLURM_CPUS_PER_TASK", c.perTask)
		t.Setenv("SLURM_CPUS_ON_NODE", c.onNode)
		got := AllocatedCPUs()
		if got != c.want {
			t.Errorf("%q for each task and %q on the node give %d, want %d", c.perTask, c.onNode, got, c.want)
		}
	}
}
