package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

func newCompareCommand() *cobra.Command {
	var output outputFile
	var format string
	var alpha float64
	formats := []string{"text", "markdown", "json"}
	command := &cobra.Command{
		Use:     "compare OLD NEW",
		Short:   "Test whether estimates have moved or variances grown, between two result folders or two folders of them",
		Example: "  mcrun compare before/tail after/tail\n  mcrun compare before after --format markdown -o comparison.md",
		RunE: func(command *cobra.Command, paths []string) error {
			switch {
			case len(paths) != 2:
				return usageError(command, errors.New("name two result folders, the old and then the new"))
			case !(alpha > 0 && alpha < 1):
				return usageError(command, errors.New("--alpha must lie strictly between 0 and 1"))
			case !slices.Contains(formats, format):
				return usageError(command, fmt.Errorf("--format must be text, markdown or json, not %q", format))
			}
			return compare(command, paths, format, alpha, output)
		},
	}
	output.register(command)
	command.Flags().StringVar(&format, "format", "text", "print as text, markdown or json")
	_ = command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	command.Flags().Float64Var(&alpha, "alpha", 0.01, "the `chance` of any verdict of a change, if nothing has changed")
	return command
}

// side is the old or the new of a comparison.
type side struct {
	// runs are by their names. lone says that the path which was given is itself the only one.
	runs map[string]*results.Results
	lone bool
	// files are those that it consists of.
	files []string
}

// readSide reads a result folder, or those in a folder.
func readSide(command *cobra.Command, path string) (side, error) {
	found, err := findStored(path)
	if err != nil {
		return side{}, err
	}
	defer found.Close()
	s := side{runs: map[string]*results.Results{}, lone: found.Lone, files: []string{path}}
	for name, dir := range found.Dirs {
		s.runs[name], err = results.ReadFolder(dir)
		if err != nil {
			return side{}, err
		}
		tellIfUnfinished(command, dir)
		s.files = append(s.files, storedFiles(dir)...)
	}
	for _, dir := range found.Labs {
		tellIfUnfinished(command, dir)
		s.files = append(s.files, storedFiles(dir)...)
	}
	return s, nil
}

func tellIfUnfinished(command *cobra.Command, dir folder.Dir) {
	staging := dir.Unfinished()
	if staging != "" {
		finish := plaintext.Command("mcrun", "report", plaintext.Path(dir.String()))
		tell(command)(fmt.Sprintf("%s is read with the files that a killed run has left in %s; put them in their places with: %s", dir, staging, finish))
	}
}

// storedFiles lists mcrun's own files in a result folder.
func storedFiles(dir folder.Dir) []string {
	var paths []string
	for _, name := range dir.Written() {
		paths = append(paths, dir.Path(name))
	}
	return paths
}

func compare(command *cobra.Command, paths []string, format string, alpha float64, output outputFile) error {
	before, oldErr := readSide(command, paths[0])
	after, newErr := readSide(command, paths[1])
	if err := errors.Join(oldErr, newErr); err != nil {
		return err
	}
	if (before.lone || after.lone) && len(before.runs) == 1 && len(after.runs) == 1 { // they are meant for each other, whatever they are called
		name := slices.Collect(maps.Keys(after.runs))[0]
		before.runs = map[string]*results.Results{name: slices.Collect(maps.Values(before.runs))[0]}
	} else if before.lone != after.lone {
		return errors.New("one of the two is a result folder and the other holds several: name two of a kind")
	}
	c := results.Compare(before.runs, after.runs, alpha)
	err := output.write(command, slices.Concat(before.files, after.files), func(out io.Writer) error {
		switch format {
		case "json":
			encoder := json.NewEncoder(out)
			encoder.SetIndent("", "  ")
			return encoder.Encode(c)
		case "markdown":
			return report.ComparisonMarkdown(out, c)
		default:
			return report.Comparison(out, c)
		}
	})
	if err == nil && c.Regressed {
		return reported(statusFailed)
	}
	return err
}
