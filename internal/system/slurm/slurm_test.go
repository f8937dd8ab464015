package slurm

import (
	"strings"
	"testing"
)

func TestOptionsForSbatch(t *testing.T) {
	for given, want := range map[string]string{
		"--partition=short|-c4|--exclusive": "--partition=short|-c4|--exclusive",
		"--time 1:00|-p short|-A|lab":       "--time=1:00|-p|short|-A|lab",
		"--comment=a b; $(c)":               "--comment=a b; $(c)",
		"--wait-all-nodes=1|--account=a":    "--wait-all-nodes=1|--account=a",
		"script.sh":                         "takes an option",
		"--time=5|script.sh":                "takes an option",
		"-c4|script.sh":                     "takes an option",
		"-p|--":                             "takes an option",
		"":                                  "takes an option",
		"--array=1-9%2":                     "cannot pass --array",
		"-a1-9":                             "cannot pass -a1-9",
		"--test":                            "cannot pass --test",
		"-W":                                "cannot pass -W",
		"--output log":                      "cannot pass --output",
	} {
		args, err := Args(strings.Split(given, "|"))
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && strings.Join(args, "|") != want {
			t.Errorf("%q gives %q, %v", given, args, err)
		}
	}
}

func TestTheLongestArray(t *testing.T) {
	for config, want := range map[string]int{
		"": 1000, "MaxArraySize            = 100001\n": 100000, "MaxArraySize = 1": 0, "MaxArraySize = 0": 0,
		"MaxArraySize = 100001\nSchedulerParameters     = defer,max_array_tasks=250,bf_continue\n": 250,
	} {
		got, err := longestArray(config)
		if got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d, %v", config, got, err)
		}
	}
	got := ranges([]int{1001, 1002, 1003, 1007, 1009, 1010}, 1000)
	if got != "1-3,7,9-10" {
		t.Errorf("the indices are %s", got)
	}
}

func TestWorkersFollowTheAllocation(t *testing.T) {
	for want, variables := range map[int][2]string{0: {"", ""}, 4: {"4", "128"}, 16: {"", "16"}, 2: {"8", "2"}} {
		t.Setenv("SLURM_CPUS_PER_TASK", variables[0])
		t.Setenv("SLURM_CPUS_ON_NODE", variables[1])
		if AllocatedCPUs() != want {
			t.Errorf("%q gives %d", variables, AllocatedCPUs())
		}
	}
}
