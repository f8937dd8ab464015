package slurm

import (
	"fmt"
	"slices"
	"strings"
)

// reserved are the options of sbatch that would undo mcrun's own, with what to do instead.
var reserved = []struct{ long, short, remedy string }{
	{"--array", "-a", "--slurm N makes the array, and --slurm N%M runs at most M tasks at once"},
	{"--wait", "-W", "mcrun waits by itself, unless it is given --detach"},
	{"--wrap", "", "mcrun writes the script"},
	{"--test-only", "", "it would submit nothing"},
	{"--quiet", "-Q", "mcrun needs the job's number"},
	{"--output", "-o", "the logs go into the result folder"},
	{"--error", "-e", "the logs go into the result folder"},
	{"--chdir", "-D", "tasks read no file but the copy that mcrun makes of the experiment"},
}

// Args checks the user's options for sbatch, and returns its arguments. An option and its value may be one word with a space.
func Args(given []string) (args []string, err error) {
	awaitsValue := false
	for _, word := range given {
		if !strings.HasPrefix(word, "-") || strings.Trim(word, "-") == "" {
			if !awaitsValue || strings.HasPrefix(word, "-") { // sbatch would take it for the script
				return nil, fmt.Errorf("--sbatch-arg takes an option of sbatch, such as --sbatch-arg=--partition=short, not %q", word)
			}
			args, awaitsValue = append(args, word), false
			continue
		}
		name, value, spaced := strings.Cut(word, " ")
		if name, _, joined := strings.Cut(name, "="); joined || !spaced {
			args, awaitsValue = append(args, word), !joined && (len(name) == 2 || name[1] == '-')
		} else if name[1] == '-' {
			args, awaitsValue = append(args, name+"="+strings.TrimSpace(value)), false
		} else {
			args, awaitsValue = append(args, name, strings.TrimSpace(value)), false
		}
		name, _, _ = strings.Cut(name, "=")
		for _, r := range reserved {
			if slices.Contains([]string{name, name[:min(2, len(name))]}, r.short) || len(name) > 4 && strings.HasPrefix(r.long, name) { // sbatch takes abbreviations
				return nil, fmt.Errorf("--sbatch-arg cannot pass %s: %s", name, r.remedy)
			}
		}
	}
	return args, nil
}
