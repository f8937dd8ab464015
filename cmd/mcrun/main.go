// Command mcrun runs Monte Carlo experiments that are declared in TOML files.
//
// This package has the flags, the printing and the exit statuses, with a file for each command. The work is done below
// it: package input loads a file, pkg/run computes its trials, and lab, preview, verify and slurm do what they are
// named for.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/system/browser"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/version"
)

const overview = `mcrun runs Monte Carlo experiments that you declare, compares their methods, and writes the report.

An experiment is a TOML file, and may be two lines:

  integrand = "x > 3"
  target = { x = "normal(0, 1)" }

  mcrun run tail.toml       estimates it, and writes reports/tail/report.html

A lab is a Markdown file with your own words, several experiments, and their numbers in the text:

  mcrun new lab             writes lab.md, to start from
  mcrun preview lab.md      shows the report while you write
  mcrun run lab.md --pdf    writes reports/lab/, to hand in

mcrun list shows what is built in, and mcrun help TOPIC explains one thing, such as importance, gamma or lab.`

func main() {
	paceCollection()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	browser.AwaitCleanup()
	os.Exit(status)
}

// execute runs one command line, and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	defer func() {
		recovered := recover()
		if recovered != nil {
			fmt.Fprintf(stderr, "mcrun: internal error: %v\n", recovered)
			fmt.Fprintln(stderr, "    this is a fault in mcrun; please report it with the experiment file")
			status = statusFailed
		}
	}()

	root := newRootCommand(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	return showError(stderr, err)
}

func newRootCommand(args []string) *cobra.Command {
	root := &cobra.Command{
		Use:           "mcrun",
		Short:         "Run Monte Carlo experiments declared in TOML files, and compare their methods",
		Long:          overview,
		Version:       versionText(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newRunCommand(args),
		newPreviewCommand(),
		newMergeCommand(),
		newCheckCommand(),
		newReportCommand(),
		newCompareCommand(),
		newVerifyCommand(),
		newSampleCommand(),
		newListCommand(),
		newNewCommand(),
		newSchemaCommand(),
		newJobCommand(slurm.TaskCommand, runTask),
		newJobCommand(slurm.MergeCommand, runMergeJob),
	)
	root.SetHelpCommand(newHelpCommand())
	root.SetVersionTemplate("mcrun {{.Version}}\n")
	root.SetFlagErrorFunc(usageError)
	root.SetArgs(args)
	return root
}

// versionText adds to the release the commit that the binary was built from, if Go has recorded it.
func versionText() string {
	text := version.Number + " " + runtime.GOOS + "/" + runtime.GOARCH
	info, isRecorded := debug.ReadBuildInfo()
	if !isRecorded {
		return text
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			text += fmt.Sprintf(", commit %.12s", setting.Value)
		}
	}
	return text
}
