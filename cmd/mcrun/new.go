package main

import (
	"cmp"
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

func newNewCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "new [EXAMPLE]",
		Short:   "Write an example, or a lab, into the current folder, to start from",
		Long:    "Write a built-in example, with any data that it reads, into the current folder. See them with: mcrun list examples",
		Example: "  mcrun new        # an experiment, starter.toml\n  mcrun new lab    # a whole assignment, lab.md",
		Args:    cobra.MaximumNArgs(1),

		ValidArgsFunction: completeExamples,
		RunE: func(command *cobra.Command, args []string) error {
			own, files, err := catalog.Example(cmp.Or(strings.Join(args, ""), catalog.Starter))
			if err != nil {
				return err
			}
			paths := slices.Sorted(maps.Keys(files))
			for _, path := range paths {
				if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
					return fmt.Errorf("%s is here already: move it away, or work in another folder", path)
				}
			}
			for _, path := range paths {
				if err := os.WriteFile(path, files[path], 0o666); err != nil {
					return failure{err}
				}
			}
			next := "mcrun run " + own
			if strings.HasSuffix(own, ".md") {
				next = "mcrun preview " + own + ", and to hand it in: " + next + " --pdf"
			}
			fmt.Fprintf(command.OutOrStdout(), "Wrote %s. Try: %s\n", strings.Join(paths, " and "), next)
			return nil
		},
	}
}
