package slurm

import (
	"fmt"
	"regexp"
	"strings"
)

// This file reads the options that the user passes on to sbatch.

// reservedOption is an option of sbatch that would undo mcrun's own.
type reservedOption struct {
	long   string
	short  string
	remedy string
}

var reservedOptions = []reservedOption{
	{"--array", "-a", "--slurm N makes the array, and --slurm N%M runs at most M tasks at once"},
	{"--wait", "-W", "mcrun waits by itself, unless it is given --detach"},
	{"--wrap", "", "mcrun writes the script"},
	{"--test-only", "", "it would submit nothing"},
	{"--quiet", "-Q", "mcrun needs the job's number"},
	{"--output", "-o", "the logs go into the result folder"},
	{"--error", "-e", "the logs go into the result folder"},
	{"--chdir", "-D", "tasks read no file but the copy that mcrun makes of the experiment"},
}

// isNamedBy allows for a short option with its value joined on, as in -a1-9, and for an abbreviated long one.
func (o reservedOption) isNamedBy(name string) bool {
	const shortestAbbreviation = len("--abc")
	isShort := o.short != "" && strings.HasPrefix(name, o.short)
	isLong := len(name) >= shortestAbbreviation && strings.HasPrefix(o.long, name)
	return isShort || isLong
}

// Args checks the user's options for sbatch, and returns its arguments.
// An option and its value may be one word with a space, as in "--time 1:00".
func Args(given []string) (args []string, err error) {
	awaitsValue := false
	for _, word := range given {
		if awaitsValue && !strings.HasPrefix(word, "-") {
			args = append(args, word)
			awaitsValue = false
			continue
		}
		if !strings.HasPrefix(word, "-") || strings.Trim(word, "-") == "" { // sbatch would take it for the script
			return nil, fmt.Errorf("--sbatch-arg takes an option of sbatch, such as --sbatch-arg=--partition=short, "+
				"not %q",
				word)
		}

		option := parseOption(word)
		for _, reserved := range reservedOptions {
			if reserved.isNamedBy(option.name) {
				return nil, fmt.Errorf("--sbatch-arg cannot pass %s: %s", option.name, reserved.remedy)
			}
		}
		args = append(args, option.args...)
		awaitsValue = option.mayLackValue
	}
	return args, nil
}

// option is one word that starts with a hyphen.
type option struct {
	name string
	// args are what sbatch is given for it.
	args []string
	// mayLackValue says that the next word may be its value.
	mayLackValue bool
}

func parseOption(word string) option {
	head, value, hasSpace := strings.Cut(word, " ")
	name, _, hasEquals := strings.Cut(head, "=")
	isLong := strings.HasPrefix(name, "--")
	value = strings.TrimSpace(value)

	switch {
	case hasEquals: // any space belongs to its value
		return option{name: name, args: []string{word}}
	case hasSpace && isLong:
		return option{name: name, args: []string{name + "=" + value}}
	case hasSpace:
		return option{name: name, args: []string{name, value}}
	}
	isBareShort := len(name) == len("-p") // unlike -c4
	return option{name: name, args: []string{word}, mayLackValue: isLong || isBareShort}
}

// These capture the value of an option, in any of its spellings, from arguments that are joined by zero bytes.
var (
	nameOption    = regexp.MustCompile(`(?:^|\x00)(?:-J\x00?|--job-name[=\x00])([^\x00]+)`)
	clusterOption = regexp.MustCompile(`(?:^|\x00)(?:-M\x00?|--clusters?[=\x00])([^\x00]+)`)
)

// userOption returns the value that the user has given to an option. Of several, sbatch takes the last.
func (p *Plan) userOption(pattern *regexp.Regexp) (value string, isGiven bool) {
	matches := pattern.FindAllStringSubmatch(strings.Join(p.Args, "\x00"), -1)
	if matches == nil {
		return "", false
	}
	return matches[len(matches)-1][1], true
}
