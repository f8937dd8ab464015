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

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

const defaultOutput = "reports"

// maxWorkers is far above any machine's cores.
const maxWorkers = 4096

func checkWorkers(command *cobra.Command, workers int) error {
	if workers < 0 || workers > maxWorkers {
		return usageError(command, fmt.Errorf("--workers must be from 1 to %d, or 0 for all cores", maxWorkers))
	}
	return nil
}

type runFlags struct {
	overrideFlags
	outputFlags
	spreadFlags
	output        string
	workers       int
	watch, resume bool
	// args are those of the program.
	args []string
}

func newRunCommand(args []string) *cobra.Command {
	f := runFlags{args: args}
	command := &cobra.Command{
		Use:   "run FILE...",
		Short: "Run experiments and labs, print their summaries and write their reports",
		Example: "  mcrun run tail.toml\n  mcrun run lab.md --pdf\n  mcrun run tail.toml --set c=4.5 --n 1e6 --replicates 50\n  mcrun run tail.toml --replicates 1000 --resume\n" +
			"  mcrun run tail.toml --slurm 20 --sbatch-arg=--time=2:00:00 --sbatch-arg=--cpus-per-task=8",
		Args: needFiles,
		RunE: onExperiments(f.runAll),

		ValidArgsFunction: completeExperiments,
	}
	f.overrideFlags.register(command)
	f.outputFlags.register(command)
	f.spreadFlags.register(command)
	flags := command.Flags()
	flags.StringVarP(&f.output, "output", "o", defaultOutput, "write each result folder under `DIR`")
	flags.IntVar(&f.workers, "workers", 0, "use at most this `count` of cores (default all); the results do not depend on it")
	flags.BoolVar(&f.watch, "watch", false, "run a file again whenever it or its data is saved, until Ctrl-C")
	flags.BoolVar(&f.resume, "resume", false, "compute only the trials that the result folder's checkpoint lacks")
	_ = command.MarkFlagDirname("output") // fails only for a flag that does not exist
	return command
}

// runAll finds every fault of the input before it runs anything.
func (f *runFlags) runAll(command *cobra.Command, paths []string) error {
	if err := cmp.Or(checkWorkers(command, f.workers), f.checkSpread(command), f.checkExtras(command)); err != nil {
		return err
	}
	if f.watch {
		return f.watchAll(command, paths)
	}
	inputs, err := f.loadAll(command, paths)
	if err == nil {
		err = f.checkFolders(paths, inputs)
	}
	if err != nil {
		return err
	}
	var verdict error
	for i, in := range inputs {
		if i > 0 && f.talks() && f.delivers() {
			fmt.Fprintln(command.OutOrStdout())
		}
		if err := f.runInput(command.Context(), command, in); errors.Is(err, reported(statusFailed)) {
			verdict = err
		} else if err != nil {
			return resumable{errors.Join(err, refreshIndex(f.output, false)), f.again()}
		}
	}
	if !f.delivers() {
		return verdict
	}
	if err := refreshIndex(f.output, f.indexes(paths)); err != nil {
		return failure{err}
	}
	if f.indexes(paths) && f.talks() {
		fmt.Fprintf(command.OutOrStdout(), "\nAll the reports: %s\n", plaintext.Line(filepath.Join(f.output, folder.IndexFile)))
	}
	return verdict
}

func (f *runFlags) runInput(ctx context.Context, command *cobra.Command, in input) error {
	tellOfOutsiders(command, in)
	switch {
	case in.lab != nil:
		return f.runLab(ctx, command, in.lab)
	case f.shard.Valid():
		return f.runShard(ctx, command, in.experiment)
	case f.slurm > 0:
		return f.runOnSlurm(ctx, command, in.experiment)
	}
	return f.runHere(ctx, command, in.experiment)
}

// tellOfOutsiders names the files from elsewhere that the result folder will hold, for whoever gets that folder gets them too.
func tellOfOutsiders(command *cobra.Command, in input) {
	var own string
	var sources []string
	if in.lab != nil {
		own, sources = in.lab.Path, in.lab.Sources
	} else {
		experiment := (*model.Handle)(in.experiment).Open()
		own, sources = experiment.Path, experiment.DataSources
	}
	outside := copies.Outside(filepath.Dir(own), append([]string{own}, sources...))
	if outside != nil {
		tell(command)(fmt.Sprintf("the results of %s will hold a copy of %s, from outside its folder", own, source.Join(outside, "and")))
	}
}

// again is the command that goes on where this one stops.
func (f *runFlags) again() string {
	words := append([]string{"mcrun"}, f.args...)
	if end := slices.Index(append(slices.Clone(words), "--"), "--"); !f.resume {
		words = slices.Insert(words, end, "--resume")
	}
	return plaintext.Command(words...)
}

func (f *runFlags) indexes(paths []string) bool { return len(paths) > 1 && !f.noReport && f.delivers() }

// checkFolders passes over the files with errors.
func (f *runFlags) checkFolders(paths []string, inputs []input) error {
	for i, in := range inputs {
		// Some file systems ignore letter case, and how accents are encoded.
		sameName := func(other input) bool {
			return strings.EqualFold(norm.NFC.String(other.name()), norm.NFC.String(in.name()))
		}
		dir, earlier := filepath.Join(f.output, in.name()), slices.IndexFunc(inputs[:i], sameName)
		var err error
		switch {
		case in.name() == "":
		case earlier >= 0:
			err = fmt.Errorf("%s and %s would both write to %s: rename one, or run them with different -o", paths[earlier], paths[i], dir)
		case in.lab == nil:
			err = folder.At(dir).Check(f.further()...)
		case f.shard.Valid() || f.slurm > 0:
			err = fmt.Errorf("%s is a lab, and --shard and --slurm split one experiment\n    keep the long one in a file LABEL.toml, and split that with -o %s; then %s takes its trials",
				paths[i], plaintext.Command(dir), plaintext.Command("mcrun", "run", plaintext.Path(paths[i]), "-o", f.output, "--resume"))
		default:
			err = in.lab.Check(folder.At(dir), f.further()...)
		}
		if err != nil {
			return err
		}
	}
	if f.indexes(paths) {
		return folder.At(f.output).CheckIndex()
	}
	return nil
}

func (f *runFlags) dir(experiment *spec.Experiment) string {
	return filepath.Join(f.output, experiment.Name())
}

// options leaves the progress to the caller.
func (f *runFlags) options(command *cobra.Command, dir string) run.Options {
	options := run.Options{Workers: usableCores(f.workers), NoTiming: f.noTiming, Resume: f.resume, Notice: tell(command)}
	if f.resume || !f.watch { // each save would leave the journal of a file that is no more
		options.Folder = dir
	}
	return options
}

// usableCores is the number asked for, or else that of the machine, as far as Slurm has allocated them.
func usableCores(asked int) int {
	return cmp.Or(asked, min(runtime.GOMAXPROCS(0), cmp.Or(slurm.AllocatedCPUs(), maxWorkers)))
}

func (f *runFlags) runHere(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) error {
	options := f.options(command, f.dir(experiment))
	erase := showProgress(command, experiment.Name(), &options, f.quiet)
	r, err := run.Experiment(ctx, experiment, options)
	if erase(); err != nil {
		return failure{err}
	}
	err = f.conclude(command, f.dir(experiment), experiment, r)
	if errors.Is(err, syscall.ENOSPC) && options.Folder != "" {
		return fmt.Errorf("%w\n    or make room, and go on with: %s", err, f.again())
	}
	return err
}
