package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/catalog"
)

const newExamples = `  mcrun new        # an experiment, starter.toml
  mcrun new lab    # a whole assignment, lab.md`

func newNewCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "new [EXAMPLE]",
		Short: "Write an example, or a lab, into the current folder, to start from",
		Long: "Write a built-in example, with any data that it reads, into the current folder. " +
			"See them with: mcrun list examples",
		Example:           newExamples,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeExamples,
		RunE:              writeExample,
	}
}

// writeExample writes nothing if any of the example's files is there already.
func writeExample(command *cobra.Command, args []string) error {
	name := catalog.Starter
	if len(args) > 0 && args[0] != "" {
		name = args[0]
	}
	mainFile, files, err := catalog.Example(name)
	if err != nil {
		return err
	}

	paths := slices.Sorted(maps.Keys(files))
	for _, path := range paths {
		_, err := os.Lstat(path)
		if !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s is here already: move it away, or work in another folder", path)
		}
	}
	for _, path := range paths {
		err := os.WriteFile(path, files[path], 0o666)
		if err != nil {
			return failure{err}
		}
	}

	next := "mcrun run " + mainFile
	if strings.HasSuffix(mainFile, ".md") {
		next = "mcrun preview " + mainFile + ", and to hand it in: " + next + " --pdf"
	}
	fmt.Fprintf(command.OutOrStdout(), "Wrote %s. Try: %s\n", strings.Join(paths, " and "), next)
	return nil
}
