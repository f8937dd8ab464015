package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/preview"
	"github.com/mcrun/mcrun/internal/system/browser"
	"github.com/mcrun/mcrun/internal/system/watch"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// previewFlags are those of mcrun preview.
type previewFlags struct {
	overrideFlags
	output       string
	port         int
	workers      int
	noOpen       bool
	allowedHosts []string
}

func newPreviewCommand() *cobra.Command {
	f := &previewFlags{}
	command := &cobra.Command{
		Use:               "preview FILE",
		Short:             "Show the report of a lab or an experiment in the browser, anew at each save",
		Example:           "  mcrun preview lab.md\n  mcrun preview tail.toml --n 1000 --port 8080 --no-open",
		Args:              needFiles,
		ValidArgsFunction: completeExperiments,
		RunE:              onExperiments(f.preview),
	}
	f.register(command)

	flags := command.Flags()
	flags.IntVar(&f.port, "port", 0, "listen on this `number` (default any that is free)")
	flags.BoolVar(&f.noOpen, "no-open", false, "print the address, and do not open the browser")
	flags.StringArrayVar(&f.allowedHosts, "allow-host", nil,
		"also answer a proxy that has this host `name`, such as a JupyterHub; may be repeated")
	flags.IntVar(&f.workers, "workers", 0, "use at most this `count` of cores (default all)")
	flags.StringVarP(&f.output, "output", "o", input.DefaultOutput,
		"take a lab's unchanged results from its folder under `DIR`")
	return command
}

func (f *previewFlags) check(command *cobra.Command, paths []string) error {
	if len(paths) > 1 {
		return usageErrorf(command, "name one lab or experiment, not %d", len(paths))
	}
	if f.port < 0 || f.port > math.MaxUint16 {
		return usageErrorf(command, "--port must be from 1 to 65535, or 0 for any that is free")
	}
	for _, host := range f.allowedHosts {
		if host == "" || strings.ContainsAny(host, "/*, ") {
			return usageErrorf(command, "--allow-host takes one host name, such as hub.example.edu, not %q", host)
		}
	}
	return checkWorkers(command, f.workers)
}

// preview ends only with an error or with Ctrl-C.
func (f *previewFlags) preview(command *cobra.Command, paths []string) error {
	err := f.check(command, paths)
	if err != nil {
		return err
	}
	path := paths[0]
	loader, err := f.newLoader(command)
	if err != nil {
		return err
	}
	_, err = os.Stat(path)
	if err != nil { // a slip in the name is no reason to open a browser, and loading words it best
		_, err = load(command, loader, path)
		return err
	}

	watcher, err := watch.New(paths)
	if err != nil {
		return err
	}
	defer watcher.Close()
	server, err := preview.Listen(f.port, f.allowedHosts)
	if err != nil {
		return fmt.Errorf("%w\n    choose another --port, or leave it out", err)
	}
	defer server.Close()

	server.Working("Reading " + path + " …")
	f.announce(command, server.Address(), path)
	session := preview.Session{
		Server:   server,
		Output:   f.output,
		Workers:  usableCores(f.workers),
		Describe: errorText,
		Print:    func(text string) { fmt.Fprintln(command.ErrOrStderr(), text) },
	}
	reload := func() (input.File, error) {
		file, err := load(command, loader, path)
		watcher.Reads(0, file.Reads(err))
		return file, err
	}
	session.Follow(command.Context(), saves(command.Context(), watcher), reload)
	return reported(statusInterrupted)
}

func (f *previewFlags) announce(command *cobra.Command, address, path string) {
	fmt.Fprintln(command.OutOrStdout(), address)
	fmt.Fprintln(command.ErrOrStderr(), "The page follows each save; Ctrl-C stops. To write the report:",
		plaintext.Command("mcrun", "run", plaintext.Path(path)))
	if !f.noOpen {
		go openBrowser(command, address)
	}
}

func openBrowser(command *cobra.Command, address string) {
	err := browser.Open(address)
	if err != nil {
		tell(command, "no browser could be opened, so open that address yourself")
	}
}

// saves returns a channel that gets a value at the start, and then whenever a watched file has been saved.
func saves(ctx context.Context, watcher *watch.Watcher) <-chan struct{} {
	saved := make(chan struct{}, 1)
	go func() {
		for {
			_, _, err := watcher.Next(ctx)
			if err != nil {
				return
			}
			select {
			case saved <- struct{}{}:
			default: // an earlier save is still waiting, and the file is read only once for both
			}
		}
	}()
	return saved
}
