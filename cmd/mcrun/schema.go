package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/schema"
)

const schemaExamples = `  mcrun schema -o mcrun.schema.json

Then, for Taplo or VS Code's Even Better TOML, start each experiment with the line

  #:schema ./mcrun.schema.json`

// schemaFlags are those of mcrun schema.
type schemaFlags struct{ output outputFile }

func newSchemaCommand() *cobra.Command {
	f := &schemaFlags{}
	command := &cobra.Command{
		Use:               "schema",
		Short:             "Print the JSON Schema of an experiment file, for completion in an editor",
		Example:           schemaExamples,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              f.writeSchema,
	}
	f.output.register(command)
	return command
}

func (f *schemaFlags) writeSchema(command *cobra.Command, args []string) error {
	if len(args) > 0 {
		return errors.New("schema takes no argument: " +
			"save it with mcrun schema -o mcrun.schema.json, or check an experiment with mcrun check")
	}
	return f.output.write(command, nil, func(out io.Writer) error {
		err := schema.Write(out)
		if err != nil {
			return failure{err}
		}
		return nil
	})
}
