package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/help"
)

const helpExamples = `  mcrun help run
  mcrun help importance
  mcrun help gamma
  mcrun help heavy-tail
  mcrun help plot.log`

func newHelpCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "help [COMMAND|TOPIC]",
		Short:             "Explain a command, a method, a law, a function, a warning or a key of the file",
		Example:           helpExamples,
		ValidArgsFunction: completeTopics,
		RunE:              showHelp,
	}
}

// showHelp puts a command's help first. A name may mean more: sample is a law too.
func showHelp(command *cobra.Command, args []string) error {
	topic := strings.Join(args, " ")
	entries := help.Find(topic)
	named, _, err := command.Root().Find(args)
	isCommand := err == nil && (len(args) == 0 || named.HasParent())

	if !isCommand && len(entries) == 0 {
		var commands []string
		for _, sub := range subcommands(command.Root()) {
			commands = append(commands, sub.Name())
		}
		return help.Unknown(topic, commands)
	}

	if isCommand {
		named.InitDefaultHelpFlag()
		named.InitDefaultVersionFlag()
		err = named.Help()
		if err != nil {
			return failure{err}
		}
	}
	for i, entry := range entries {
		if isCommand || i > 0 {
			fmt.Fprintln(command.OutOrStdout())
		}
		fmt.Fprint(command.OutOrStdout(), entry.Text())
	}
	return nil
}

// subcommands leaves out the hidden ones.
func subcommands(parent *cobra.Command) (shown []*cobra.Command) {
	for _, sub := range parent.Commands() {
		if !sub.Hidden {
			shown = append(shown, sub)
		}
	}
	return shown
}
