package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// spreadFlags are those of run that take its trials elsewhere.
type spreadFlags struct {
	shardText     string
	shard         checkpoint.Shard
	slurmText     string
	slurm, atOnce int
	sbatchArgs    []string
	detach        bool
}

func (f *spreadFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.shardText, "shard", "", "run only share `I/N` of the trials, such as 2/8, for mcrun merge to join")
	flags.StringVar(&f.slurmText, "slurm", "", "run `N` shards as a Slurm job array, wait, and merge them; N%M runs at most M at once")
	flags.StringArrayVar(&f.sbatchArgs, "sbatch-arg", nil, "pass an `option` to sbatch, such as --partition=short; may be repeated")
	flags.BoolVar(&f.detach, "detach", false, "with --slurm, do not wait, but leave a job that merges")
}

// delivers reports whether this process ends with results.
func (f *spreadFlags) delivers() bool { return !f.shard.Valid() && !f.detach }

var shardPattern = regexp.MustCompile(`^\s*(\d{1,9})\s*/\s*(\d{1,9})\s*$`)

func (f *spreadFlags) checkSpread(command *cobra.Command) (err error) {
	given := command.Flags().Changed
	if match := shardPattern.FindStringSubmatch(f.shardText); match != nil {
		f.shard.Index, _ = strconv.Atoi(match[1])
		f.shard.Count, _ = strconv.Atoi(match[2])
	}
	count, atOnce, throttled := strings.Cut(f.slurmText, "%")
	if shards, err := strconv.ParseInt(count, 0, 32); err == nil {
		f.slurm = int(shards)
	}
	f.atOnce, _ = strconv.Atoi(atOnce)
	switch {
	case given("shard") && !f.shard.Valid():
		err = fmt.Errorf("--shard takes I/N, such as 2/8, with I from 1 to N and N up to %d, not %q", checkpoint.MaxShards, f.shardText)
	case given("slurm") && (f.slurm < 1 || f.slurm > checkpoint.MaxShards):
		err = fmt.Errorf("--slurm takes the number of shards, from 1 to %d", checkpoint.MaxShards)
	case throttled && f.atOnce < 1:
		err = fmt.Errorf("--slurm N%%M takes the most tasks that may run at once, as in 100%%10, not %q", f.slurmText)
	case given("shard") && given("slurm"):
		err = errors.New("--slurm runs all the shards, so leave out --shard")
	case given("watch") && (given("shard") || given("slurm")):
		err = errors.New("--watch runs whole experiments on this machine, so leave out --shard and --slurm")
	case !given("slurm") && (f.detach || given("sbatch-arg")):
		err = errors.New("--detach and --sbatch-arg need --slurm N")
	default:
		f.sbatchArgs, err = slurm.Args(f.sbatchArgs)
	}
	if err != nil {
		return usageError(command, err)
	}
	return nil
}

func (f *runFlags) runShard(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) error {
	options := f.options(command, f.dir(experiment))
	erase := showProgress(command, experiment.Name(), &options, f.quiet)
	failures, err := run.Shard(ctx, experiment, f.shard.Index, f.shard.Count, options)
	if erase(); err != nil {
		return failure{err}
	}
	if f.talks() {
		fmt.Fprintf(command.OutOrStdout(), "Shard %s: %s\nWhen all %d are there: %s\n",
			f.shard, plaintext.Line(f.shard.Path(options.Folder)), f.shard.Count, plaintext.Command("mcrun", "merge", plaintext.Path(options.Folder)))
	}
	for _, told := range failures {
		fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(pathOf(experiment)+": "+told))
	}
	if failures != nil {
		return reported(statusFailed)
	}
	return nil
}
