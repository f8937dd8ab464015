package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/help"
)

func newHelpCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "help [COMMAND|TOPIC]",
		Short:             "Explain a command, a method, a law, a function, a warning or a key of the file",
		Example:           "  mcrun help run\n  mcrun help importance\n  mcrun help gamma\n  mcrun help heavy-tail\n  mcrun help plot.log",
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
	if isCommand {
		named.InitDefaultHelpFlag()
		named.InitDefaultVersionFlag()
		if err := named.Help(); err != nil {
			return failure{err}
		}
	} else if len(entries) == 0 {
		var commands []string
		for _, c := range subcommands(command.Root()) {
			commands = append(commands, c.Name())
		}
		return help.Unknown(topic, commands)
	}
	for i, entry := range entries {
		if isCommand || i > 0 {
			fmt.Fprintln(command.OutOrStdout())
		}
		fmt.Fprint(command.OutOrStdout(), entry.Text())
	}
	return nil
}

func subcommands(parent *cobra.Command) []*cobra.Command {
	return slices.DeleteFunc(slices.Clone(parent.Commands()), func(c *cobra.Command) bool { return c.Hidden })
}

func completeTopics(command *cobra.Command, given []string, start string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	offered := map[string]bool{}
	offer := func(name, meaning string) {
		if strings.HasPrefix(name, start) && !offered[name] {
			offered[name], names = true, append(names, cobra.CompletionWithDesc(name, meaning))
		}
	}
	if parent, rest, err := command.Root().Find(given); err == nil && len(rest) == 0 {
		for _, c := range subcommands(parent) {
			offer(c.Name(), c.Short)
		}
	}
	if len(given) == 0 {
		for _, entry := range help.Entries() {
			if offer(entry.Word(), entry.What); strings.Contains(start, ".") {
				offer(entry.Name, entry.What)
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
