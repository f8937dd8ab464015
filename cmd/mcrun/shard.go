package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// spreadFlags are those of mcrun run that take its trials elsewhere.
type spreadFlags struct {
	shardText  string
	slurmText  string
	sbatchArgs []string
	detach     bool

	// shard is what --shard says. It is not valid without that flag.
	shard checkpoint.Shard
	// slurmShards and slurmAtOnce are the N and the M of --slurm N%M, or 0.
	slurmShards int
	slurmAtOnce int
}

func (f *spreadFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.shardText, "shard", "",
		"run only share `I/N` of the trials, such as 2/8, for mcrun merge to join")
	flags.StringVar(&f.slurmText, "slurm", "",
		"run `N` shards as a Slurm job array, wait, and merge them; N%M runs at most M at once")
	flags.StringArrayVar(&f.sbatchArgs, "sbatch-arg", nil,
		"pass an `option` to sbatch, such as --partition=short; may be repeated")
	flags.BoolVar(&f.detach, "detach", false, "with --slurm, do not wait, but leave a job that merges")
}

// endsWithResults reports whether this process has results by its end. A shard has none, nor has a detached run.
func (f *spreadFlags) endsWithResults() bool { return !f.shard.Valid() && !f.detach }

// checkSpread comes before any use of the flags.
func (f *spreadFlags) checkSpread(command *cobra.Command) error {
	err := f.parse(command.Flags().Changed)
	if err != nil {
		return usageError(command, err)
	}
	return nil
}

func (f *spreadFlags) parse(isGiven func(flag string) bool) (err error) {
	if isGiven("shard") {
		f.shard, err = parseShard(f.shardText)
		if err != nil {
			return err
		}
	}
	if isGiven("slurm") {
		f.slurmShards, f.slurmAtOnce, err = parseArray(f.slurmText)
		if err != nil {
			return err
		}
	}

	switch {
	case isGiven("shard") && isGiven("slurm"):
		return errors.New("--slurm runs all the shards, so leave out --shard")
	case isGiven("watch") && (isGiven("shard") || isGiven("slurm")):
		return errors.New("--watch runs whole experiments on this machine, so leave out --shard and --slurm")
	case !isGiven("slurm") && (f.detach || isGiven("sbatch-arg")):
		return errors.New("--detach and --sbatch-arg need --slurm N")
	}

	f.sbatchArgs, err = slurm.Args(f.sbatchArgs)
	return err
}

var shardPattern = lazy.Regexp(`^\s*(\d{1,9})\s*/\s*(\d{1,9})\s*$`)

// parseShard reads I/N.
func parseShard(text string) (shard checkpoint.Shard, err error) {
	match := shardPattern().FindStringSubmatch(text)
	if match != nil {
		shard.Index, _ = strconv.Atoi(match[1]) // both are all digits
		shard.Count, _ = strconv.Atoi(match[2])
	}
	if !shard.Valid() {
		return shard, fmt.Errorf("--shard takes I/N, such as 2/8, with I from 1 to N and N up to %d, not %q",
			checkpoint.MaxShards, text)
	}
	return shard, nil
}

// parseArray reads N or N%M.
func parseArray(text string) (shards, atOnce int, err error) {
	shardsText, atOnceText, isThrottled := strings.Cut(text, "%")
	count, err := strconv.ParseInt(shardsText, 0, 32)
	if err != nil || count < 1 || count > checkpoint.MaxShards {
		return 0, 0, fmt.Errorf("--slurm takes the number of shards, from 1 to %d", checkpoint.MaxShards)
	}

	atOnce, _ = strconv.Atoi(atOnceText) // what is no number is 0
	if isThrottled && atOnce < 1 {
		return 0, 0, fmt.Errorf("--slurm N%%M takes the most tasks that may run at once, as in 100%%10, not %q", text)
	}
	return int(count), atOnce, nil
}

func (f *runFlags) runShard(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) error {
	dir := f.resultFolder(experiment.Name())
	options := f.options(command, dir)
	eraseProgress := showProgress(command, experiment.Name(), &options, f.quiet)
	failures, err := run.Shard(ctx, experiment, f.shard.Index, f.shard.Count, options)
	eraseProgress()
	if err != nil {
		return failure{err}
	}

	if f.printsSummary() {
		merge := plaintext.Command("mcrun", "merge", plaintext.Path(dir))
		fmt.Fprintf(command.OutOrStdout(), "Shard %s: %s\n", f.shard, plaintext.Line(f.shard.Path(dir)))
		when := plural.Choose(f.shard.Count, "For its results", fmt.Sprintf("When all %d are there", f.shard.Count))
		fmt.Fprintf(command.OutOrStdout(), "%s: %s\n", when, merge)
	}
	showFailures(command, experiment, failures)
	if failures != nil {
		return errFailed
	}
	return nil
}
