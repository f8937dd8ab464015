package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/pkg/spec"
)

// overrideFlags are the flags that change an experiment's settings.
type overrideFlags struct {
	seed          int64
	n, replicates string
	alpha         float64
	set           []string
	sized         bool // --n is the budget, and not the command's own
}

func (f *overrideFlags) register(command *cobra.Command) {
	f.registerProblem(command)
	flags := command.Flags()
	f.sized = true
	flags.StringVar(&f.n, "n", "", "evaluations in a trial: a `count` such as 1e6 or 2^14, or several with commas")
	flags.StringVar(&f.replicates, "replicates", "", "the `count` of trials of each method")
	flags.Float64Var(&f.alpha, "alpha", 0.01, "the `chance` that any expectation fails although all are true")
}

// registerProblem adds only the flags that do not concern the size of the trials.
func (f *overrideFlags) registerProblem(command *cobra.Command) {
	command.Flags().Int64Var(&f.seed, "seed", 0, "use this `integer` as the seed")
	command.Flags().StringArrayVar(&f.set, "set", nil, "replace a value under [params] or [sweep], as `name=value`; may be repeated")
}

func parseCount(text, flag string, limit int64) (int64, error) {
	counts, err := setting.ParseCounts(text, flag, limit)
	if err != nil {
		return 0, err
	}
	if len(counts) > 1 {
		return 0, errors.New(flag + " takes one count")
	}
	return counts[0], nil
}

// loader returns one for a file, with all that the flags change.
func (f *overrideFlags) loader(command *cobra.Command) (*lab.Loader, error) {
	var overrides []spec.Override
	var settings []lab.Setting
	given := command.Flags().Changed
	if given("seed") {
		overrides = append(overrides, spec.WithSeed(f.seed))
	}
	if f.sized && given("n") {
		budgets, err := setting.ParseCounts(f.n, "--n", setting.MaxBudget)
		if err != nil {
			return nil, usageError(command, err)
		}
		overrides = append(overrides, spec.WithN(budgets...))
	}
	if given("replicates") {
		count, err := parseCount(f.replicates, "--replicates", setting.MaxReplicates)
		if err != nil {
			return nil, usageError(command, err)
		}
		overrides = append(overrides, spec.WithReplicates(int(count)))
	}
	if given("alpha") {
		overrides = append(overrides, spec.WithAlpha(f.alpha))
	}
	for _, assignment := range f.set {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return nil, usageError(command, fmt.Errorf("--set takes name=value, not %q", assignment))
		}
		settings = append(settings, lab.Setting{Name: strings.TrimSpace(name), Value: value})
	}
	return &lab.Loader{Overrides: overrides, Settings: settings}, nil
}

// experimentPaths replaces a folder by the experiments in it, and a pattern by its matches, which a Windows shell leaves to the program.
func experimentPaths(command *cobra.Command, args []string) (paths []string, err error) {
	for _, arg := range args {
		info, err := os.Stat(arg)
		if matches, _ := filepath.Glob(arg); err != nil && matches != nil { // a malformed pattern has none
			paths = append(paths, matches...)
			continue
		} else if err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		entries, err := os.ReadDir(arg)
		if err != nil {
			return nil, err
		}
		before := len(paths)
		for _, entry := range entries {
			name := strings.TrimSuffix(strings.ToLower(entry.Name()), ".txt")
			if strings.HasSuffix(name, ".toml") && !strings.HasPrefix(name, ".") && !entry.IsDir() {
				paths = append(paths, filepath.Join(arg, entry.Name()))
			}
		}
		if len(paths) == before {
			return nil, usageError(command, fmt.Errorf("the folder %s holds no .toml file; a lab is named by its own file", arg))
		}
	}
	return paths, nil
}

// onExperiments adapts a command to be given files, folders and patterns.
func onExperiments(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		paths, err := experimentPaths(command, args)
		if err != nil {
			return err
		}
		return run(command, paths)
	}
}

func needFiles(command *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return usageError(command, errors.New("name at least one experiment file or lab"))
	}
	return nil
}
