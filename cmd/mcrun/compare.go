package main

import (
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

// compareFlags are those of mcrun compare.
type compareFlags struct {
	output outputFile
	format string
	alpha  float64
}

var comparisonFormats = []string{"text", "markdown", "json"}

const compareExamples = `  mcrun compare before/tail after/tail
  mcrun compare before after --format markdown -o comparison.md`

func newCompareCommand() *cobra.Command {
	f := &compareFlags{}
	command := &cobra.Command{
		Use: "compare OLD NEW",
		Short: "Test whether estimates have moved or variances grown, " +
			"between two result folders or two folders of them",
		Example: compareExamples,
		RunE:    f.compare,
	}
	f.output.register(command)

	flags := command.Flags()
	flags.StringVar(&f.format, "format", "text", "print as text, markdown or json")
	flags.Float64Var(&f.alpha, "alpha", 0.01, "the `chance` of any verdict of a change, if nothing has changed")
	offerValues(command, "format", comparisonFormats...)
	return command
}

func (f *compareFlags) compare(command *cobra.Command, paths []string) error {
	switch {
	case len(paths) != 2:
		return usageErrorf(command, "name two result folders, the old and then the new")
	case !(f.alpha > 0 && f.alpha < 1): // which refuses NaN too
		return usageErrorf(command, "--alpha must lie strictly between 0 and 1")
	case !slices.Contains(comparisonFormats, f.format):
		return usageErrorf(command, "--format must be text, markdown or json, not %q", f.format)
	}

	before, beforeErr := readSide(command, paths[0])
	after, afterErr := readSide(command, paths[1])
	err := errors.Join(beforeErr, afterErr)
	if err != nil {
		return err
	}
	err = input.PairRuns(before, after)
	if err != nil {
		return err
	}

	comparison := results.Compare(before.ByName, after.ByName, f.alpha)
	inputs := slices.Concat(before.Files, after.Files)
	err = f.output.write(command, inputs, func(out io.Writer) error { return f.print(out, comparison) })
	if err == nil && comparison.Regressed {
		return errFailed
	}
	return err
}

// readSide reads the old or the new of a comparison.
func readSide(command *cobra.Command, path string) (*input.Runs, error) {
	return input.ReadRuns(path, func(dir folder.Dir, staging string) {
		finish := plaintext.Command("mcrun", "report", plaintext.Path(dir.String()))
		tellf(command, "%s is read with the files that a killed run has left in %s; put them in their places with: %s",
			dir, staging, finish)
	})
}

func (f *compareFlags) print(out io.Writer, comparison *results.Comparison) error {
	switch f.format {
	case "json":
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(comparison)
	case "markdown":
		return report.ComparisonMarkdown(out, comparison)
	}
	return report.Comparison(out, comparison)
}
