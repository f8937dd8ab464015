package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

func newCompareCommand() *cobra.Command {
	var format string
	var alpha float64
	formats := []string{"text", "markdown", "json"}
	command := &cobra.Command{
		Use:     "compare OLD NEW",
		Short:   "Test whether estimates have moved or variances grown, between two result folders or two folders of them",
		Example: "  mcrun compare before/tail after/tail\n  mcrun compare before after --format markdown",
		RunE: func(command *cobra.Command, paths []string) error {
			switch {
			case len(paths) != 2:
				return usageError(command, errors.New("name two result folders, the old and then the new"))
			case !(alpha > 0 && alpha < 1):
				return usageError(command, errors.New("--alpha must lie strictly between 0 and 1"))
			case !slices.Contains(formats, format):
				return usageError(command, fmt.Errorf("--format must be text, markdown or json, not %q", format))
			}
			return compare(command, paths, format, alpha)
		},
	}
	command.Flags().StringVar(&format, "format", "text", "print as text, markdown or json")
	_ = command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	command.Flags().Float64Var(&alpha, "alpha", 0.01, "the `chance` of any verdict of a change, if nothing has changed")
	return command
}

// readAll reads a result folder, or those in a folder, by their names. lone says that path is itself one.
func readAll(path string) (runs map[string]*results.Results, lone bool, err error) {
	found, err := findStored(path)
	if err != nil {
		return nil, false, err
	}
	defer found.Close()
	runs = map[string]*results.Results{}
	for name, dir := range found.Dirs {
		if runs[name], err = results.ReadFolder(dir); err != nil {
			return nil, false, err
		}
	}
	return runs, found.Lone, nil
}

func compare(command *cobra.Command, paths []string, format string, alpha float64) error {
	before, loneBefore, oldErr := readAll(paths[0])
	after, loneAfter, newErr := readAll(paths[1])
	if err := errors.Join(oldErr, newErr); err != nil {
		return err
	}
	if (loneBefore || loneAfter) && len(before) == 1 && len(after) == 1 { // they are meant for each other, whatever they are called
		before = map[string]*results.Results{slices.Collect(maps.Keys(after))[0]: slices.Collect(maps.Values(before))[0]}
	} else if loneBefore != loneAfter {
		return errors.New("one of the two is a result folder and the other holds several: name two of a kind")
	}
	c, out := results.Compare(before, after, alpha), command.OutOrStdout()
	var err error
	switch format {
	case "json":
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(c)
	case "markdown":
		err = report.ComparisonMarkdown(out, c)
	default:
		err = report.Comparison(out, c)
	}
	if err == nil && c.Regressed {
		return reported(statusFailed)
	}
	return err
}
