package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/schema"
)

func newSchemaCommand() *cobra.Command {
	var output outputFile
	command := &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of an experiment file, for completion in an editor",
		Example: "  mcrun schema -o mcrun.schema.json\n\n" +
			"Then, for Taplo or VS Code's Even Better TOML, start each experiment with the line\n\n  #:schema ./mcrun.schema.json",
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 {
				return errors.New("schema takes no argument: save it with mcrun schema -o mcrun.schema.json, or check an experiment with mcrun check")
			}
			return output.write(command, nil, func(out io.Writer) error {
				if err := schema.Write(out); err != nil {
					return failure{err}
				}
				return nil
			})
		},
	}
	output.register(command)
	return command
}
