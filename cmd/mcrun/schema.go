package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/schema"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of an experiment file, for completion in an editor",
		Example: "  mcrun schema > mcrun.schema.json\n\n" +
			"Then, for Taplo or VS Code's Even Better TOML, start each experiment with the line\n\n  #:schema ./mcrun.schema.json",
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 {
				return errors.New("schema takes no argument: save it with mcrun schema > mcrun.schema.json, or check an experiment with mcrun check")
			}
			if err := schema.Write(command.OutOrStdout()); err != nil {
				return failure{err}
			}
			return nil
		},
	}
}
