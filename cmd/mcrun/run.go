package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// runFlags are those of mcrun run.
type runFlags struct {
	overrideFlags
	outputFlags
	spreadFlags
	output  string
	workers int
	watch   bool
	resume  bool

	// args are those of the program, from which the command to go on is made.
	args []string
}

const runExamples = `  mcrun run tail.toml
  mcrun run lab.md --pdf
  mcrun run tail.toml --set c=4.5 --n 1e6 --replicates 50
  mcrun run tail.toml --replicates 1000 --resume
  mcrun run tail.toml --slurm 20 --sbatch-arg=--time=2:00:00 --sbatch-arg=--cpus-per-task=8`

func newRunCommand(args []string) *cobra.Command {
	f := &runFlags{args: args}
	command := &cobra.Command{
		Use:               "run FILE...",
		Short:             "Run experiments and labs, print their summaries and write their reports",
		Example:           runExamples,
		Args:              needFiles,
		ValidArgsFunction: completeExperiments,
		RunE:              onExperiments(f.runAll),
	}
	f.overrideFlags.register(command)
	f.outputFlags.register(command)
	f.spreadFlags.register(command)

	flags := command.Flags()
	flags.StringVarP(&f.output, "output", "o", input.DefaultOutput, "write each result folder under `DIR`")
	flags.IntVar(&f.workers, "workers", 0,
		"use at most this `count` of cores (default all); the results do not depend on it")
	flags.BoolVar(&f.watch, "watch", false, "run a file again whenever it or its data is saved, until Ctrl-C")
	flags.BoolVar(&f.resume, "resume", false, "compute only the trials that the result folder's checkpoint lacks")
	_ = command.MarkFlagDirname("output") // fails only for a flag that does not exist
	return command
}

// runAll finds every fault of the input before it runs anything.
func (f *runFlags) runAll(command *cobra.Command, paths []string) error {
	err := cmp.Or(checkWorkers(command, f.workers), f.checkSpread(command), f.checkExtras(command))
	if err != nil {
		return err
	}
	if f.watch {
		return f.watchAll(command, paths)
	}

	files, err := f.loadAll(command, paths)
	if err != nil {
		return err
	}
	err = f.checkFolders(files)
	if err != nil {
		return err
	}

	var outcome error
	for i, file := range files {
		if i > 0 && f.printsSummary() && f.endsWithResults() {
			fmt.Fprintln(command.OutOrStdout())
		}
		err := f.runFile(command.Context(), command, file)
		if errors.Is(err, errFailed) {
			outcome = err
		} else if err != nil {
			indexErr := refreshIndex(folder.At(f.output), false)
			return resumable{errors.Join(err, indexErr), f.commandToResume()}
		}
	}
	if !f.endsWithResults() {
		return outcome
	}

	err = refreshIndex(folder.At(f.output), f.wantsIndex(files))
	if err != nil {
		return failure{err}
	}
	if f.wantsIndex(files) && f.printsSummary() {
		index := filepath.Join(f.output, folder.IndexFile)
		fmt.Fprintf(command.OutOrStdout(), "\nAll the reports: %s\n", plaintext.Line(index))
	}
	return outcome
}

func (f *runFlags) runFile(ctx context.Context, command *cobra.Command, file input.File) error {
	outside := file.CopiedFromOutside()
	if outside != nil {
		tellf(command, "the results of %s will hold a copy of %s, from outside its folder",
			file.Path(), source.Join(outside, "and"))
	}

	switch {
	case file.Lab != nil:
		return f.runLab(ctx, command, file.Lab)
	case f.shard.Valid():
		return f.runShard(ctx, command, file.Experiment)
	case f.slurmShards > 0:
		return f.runOnSlurm(ctx, command, file.Experiment)
	}
	return f.runHere(ctx, command, file.Experiment)
}

func (f *runFlags) runHere(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) error {
	dir := f.resultFolder(experiment.Name())
	options := f.options(command, dir)
	eraseProgress := showProgress(command, experiment.Name(), &options, f.quiet)
	r, err := run.Experiment(ctx, experiment, options)
	eraseProgress()
	if err != nil {
		return failure{err}
	}

	err = f.deliver(command, dir, experiment, r)
	if errors.Is(err, syscall.ENOSPC) && options.Folder != "" {
		return fmt.Errorf("%w\n    or make room, and go on with: %s", err, f.commandToResume())
	}
	return err
}

func (f *runFlags) resultFolder(name string) string { return filepath.Join(f.output, name) }

// options are those of a run into a result folder. They leave the progress to the caller.
func (f *runFlags) options(command *cobra.Command, dir string) run.Options {
	options := run.Options{
		Workers:  usableCores(f.workers),
		NoTiming: f.noTiming,
		Resume:   f.resume,
		Notice:   teller(command),
	}
	if f.resume || !f.watch { // under --watch, each save would leave the journal of a file that is no more
		options.Folder = dir
	}
	return options
}

// commandToResume is the command that goes on where this one stops.
func (f *runFlags) commandToResume() string {
	words := append([]string{"mcrun"}, f.args...)
	if f.resume {
		return plaintext.Command(words...)
	}

	endOfFlags := slices.Index(words, "--")
	if endOfFlags < 0 {
		endOfFlags = len(words)
	}
	return plaintext.Command(slices.Insert(words, endOfFlags, "--resume")...)
}

// wantsIndex reports whether the run is to leave a page that lists its reports.
func (f *runFlags) wantsIndex(files []input.File) bool {
	return len(files) > 1 && !f.noReport && f.endsWithResults()
}

// checkFolders finds out whether all the results can be written. It passes over the files with errors.
func (f *runFlags) checkFolders(files []input.File) error {
	for i, file := range files {
		if !file.IsLoaded() {
			continue
		}
		for _, earlier := range files[:i] {
			if isSameFolderName(earlier.Name(), file.Name()) {
				return fmt.Errorf("%s and %s would both write to %s: rename one, or run them with different -o",
					earlier.Path(), file.Path(), f.resultFolder(file.Name()))
			}
		}
		err := f.checkFolder(file)
		if err != nil {
			return err
		}
	}

	if f.wantsIndex(files) {
		return folder.At(f.output).CheckIndex()
	}
	return nil
}

// isSameFolderName allows for the file systems that ignore letter case, and how accents are encoded.
func isSameFolderName(a, b string) bool {
	return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b))
}

func (f *runFlags) checkFolder(file input.File) error {
	dir := f.resultFolder(file.Name())
	if file.Lab == nil {
		return folder.At(dir).Check(f.furtherFiles()...)
	}

	if f.shard.Valid() || f.slurmShards > 0 {
		resume := plaintext.Command("mcrun", "run", plaintext.Path(file.Path()), "-o", f.output, "--resume")
		return fmt.Errorf("%s is a lab, and --shard and --slurm split one experiment\n"+
			"    keep the long one in a file LABEL.toml, and split that with -o %s; then %s takes its trials",
			file.Path(), plaintext.Command(dir), resume)
	}
	return file.Lab.Check(folder.At(dir), f.furtherFiles()...)
}

// maxWorkers is far above any machine's cores.
const maxWorkers = 4096

func checkWorkers(command *cobra.Command, workers int) error {
	if workers < 0 || workers > maxWorkers {
		return usageErrorf(command, "--workers must be from 1 to %d, or 0 for all cores", maxWorkers)
	}
	return nil
}

// usableCores is the number asked for, or else that of the machine, as far as Slurm has allocated them.
func usableCores(asked int) int {
	if asked != 0 {
		return asked
	}
	allocated := cmp.Or(slurm.AllocatedCPUs(), maxWorkers)
	return min(runtime.GOMAXPROCS(0), allocated)
}
