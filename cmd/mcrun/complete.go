package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/help"
)

// These tell a shell what to offer for an argument. Cobra writes the scripts that call them: see mcrun completion.
// Each is given the arguments so far, and the start of the one that is being typed.

func completeExperiments(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return []cobra.Completion{"toml", "md", "qmd"}, cobra.ShellCompDirectiveFilterFileExt
}

func completeFolders(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

func completeExamples(_ *cobra.Command, given []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	if len(given) == 0 {
		for _, entry := range catalog.Examples() {
			names = append(names, cobra.CompletionWithDesc(entry.Usage, entry.Meaning))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func completeTopics(
	command *cobra.Command, given []string, start string,
) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	isOffered := map[string]bool{}
	offer := func(name, meaning string) {
		if strings.HasPrefix(name, start) && !isOffered[name] {
			isOffered[name] = true
			names = append(names, cobra.CompletionWithDesc(name, meaning))
		}
	}

	parent, rest, err := command.Root().Find(given)
	if err == nil && len(rest) == 0 {
		for _, sub := range subcommands(parent) {
			offer(sub.Name(), sub.Short)
		}
	}
	if len(given) == 0 {
		for _, entry := range help.Entries() {
			offer(entry.Word(), entry.What)
			if strings.Contains(start, ".") { // as in plot.log
				offer(entry.Name, entry.What)
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// offerValues gives the values that a flag may have.
func offerValues(command *cobra.Command, flag string, values ...string) {
	complete := cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	_ = command.RegisterFlagCompletionFunc(flag, complete) // fails only for a flag that does not exist
}
