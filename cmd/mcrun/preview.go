package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/system/browser"
	"github.com/mcrun/mcrun/internal/system/preview"
	"github.com/mcrun/mcrun/internal/system/watch"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// previewer writes no file, and keeps results in memory for as long as their input stays the same.
type previewer struct {
	overrideFlags
	output        string
	port, workers int
	noOpen        bool

	server *preview.Server
	// input, results and figures are those of an experiment's last run. A lab's loader keeps its own.
	input   *snapshot.Snapshot
	results *results.Results
	figures []plotout.Figure
}

func newPreviewCommand() *cobra.Command {
	var p previewer
	command := &cobra.Command{
		Use:     "preview FILE",
		Short:   "Show the report of a lab or an experiment in the browser, anew at each save",
		Example: "  mcrun preview lab.md\n  mcrun preview tail.toml --n 1000 --port 8080 --no-open",
		Args:    needFiles,

		ValidArgsFunction: completeExperiments,
		RunE: onExperiments(func(command *cobra.Command, paths []string) error {
			if len(paths) > 1 {
				return usageError(command, fmt.Errorf("name one lab or experiment, not %d", len(paths)))
			} else if p.port < 0 || p.port > 65535 {
				return usageError(command, errors.New("--port must be from 1 to 65535, or 0 for any that is free"))
			} else if err := checkWorkers(command, p.workers); err != nil {
				return err
			}
			return p.serve(command, paths[0])
		}),
	}
	p.register(command)
	flags := command.Flags()
	flags.IntVar(&p.port, "port", 0, "listen on this `number` (default any that is free)")
	flags.BoolVar(&p.noOpen, "no-open", false, "print the address, and do not open the browser")
	flags.IntVar(&p.workers, "workers", 0, "use at most this `count` of cores (default all)")
	flags.StringVarP(&p.output, "output", "o", defaultOutput, "take a lab's unchanged results from its folder under `DIR`")
	return command
}

func (p *previewer) serve(command *cobra.Command, path string) error {
	loader, err := p.loader(command)
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); err != nil { // a slip in the name is no reason to open a browser
		_, err = load(command, loader, path)
		return err
	}
	watcher, err := watch.New([]string{path})
	if err != nil {
		return err
	}
	defer watcher.Close()
	if p.server, err = preview.Listen(p.port); err != nil {
		return fmt.Errorf("%w\n    choose another --port, or leave it out", err)
	}
	defer p.server.Close()
	fmt.Fprintln(command.OutOrStdout(), p.server.Address())
	p.server.Working("Reading " + path + " …")
	if !p.noOpen {
		go func() {
			if browser.Open(p.server.Address()) != nil {
				tell(command)("no browser could be opened, so open that address yourself")
			}
		}()
	}
	fmt.Fprintln(command.ErrOrStderr(), "The page follows each save; Ctrl-C stops. To write the report:", plaintext.Command("mcrun", "run", plaintext.Path(path)))
	for {
		_, ctx, err := watcher.Next(command.Context())
		if err != nil {
			return reported(statusInterrupted)
		}
		in, err := load(command, loader, path)
		watcher.Reads(0, in.reads(err))
		var page []byte
		faults := in.warnings()
		if err == nil {
			var later []spec.Diagnostic
			page, later, err = p.page(ctx, in)
			showFaults(command, later)
			faults = append(faults, later...)
		}
		if ctx.Err() == nil {
			p.show(command, page, faults, err)
		}
	}
}

func (p *previewer) show(command *cobra.Command, page []byte, faults []spec.Diagnostic, err error) {
	var told []string
	failed := err != nil
	for _, fault := range faults {
		told, failed = append(told, fault.String()), failed || !fault.Warning
	}
	if err != nil {
		exitStatus(err, command.ErrOrStderr())
		told = append(told, err.Error())
	}
	p.server.Show(page, strings.Join(told, "\n"), failed)
}

func (p *previewer) page(ctx context.Context, in input) (page []byte, faults []spec.Diagnostic, err error) {
	if in.lab == nil {
		page, err = p.experimentPage(ctx, in.experiment)
		return page, nil, err
	}
	in.lab.Recall(filepath.Join(p.output, in.lab.Name))
	for _, e := range in.lab.Experiments {
		if e.Results == nil {
			if e.Results, err = p.run(ctx, e.Label, e.Experiment); err != nil {
				return nil, nil, err
			}
		}
	}
	return in.lab.Page()
}

func (p *previewer) experimentPage(ctx context.Context, experiment *spec.Experiment) ([]byte, error) {
	if input := snapshot.Of(experiment); p.input == nil || !p.input.SameButForProse(input) {
		r, err := p.run(ctx, experiment.Name(), experiment)
		if err != nil {
			return nil, err
		}
		figures, err := plotout.Figures(r)
		if err != nil {
			return nil, err
		}
		p.input, p.results, p.figures = input, r, figures
	}
	now, e := (*model.Handle)(experiment).Open(), &p.results.Experiment
	d := &now.Description
	e.Title, e.Author, e.Course, e.Date, e.Description, e.Discussion = d.Title, d.Author, d.Course, d.Date, d.Description, d.Discussion
	e.SHA256, e.Warnings, p.results.Source = d.SHA256, d.Warnings, now.Source
	return render.Page(p.results, p.figures)
}

func (p *previewer) run(ctx context.Context, name string, experiment *spec.Experiment) (*results.Results, error) {
	return run.Experiment(ctx, experiment, run.Options{Workers: usableCores(p.workers), Progress: func(progress run.Progress) {
		if progress.Done < progress.Total {
			p.server.Working(fmt.Sprintf("Running %s: %.0f%%", name, 100*(float64(progress.Done)+progress.Underway)/float64(progress.Total)))
		}
	}})
}
