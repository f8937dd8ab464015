package main

import (
	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/catalog"
)

// These tell a shell what to offer for an argument. Cobra writes the scripts that call them: see mcrun completion.

func completeExperiments(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return []cobra.Completion{"toml", "md", "qmd"}, cobra.ShellCompDirectiveFilterFileExt
}

func completeFolders(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

func completeExamples(_ *cobra.Command, given []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, entry := range catalog.Examples() {
		if len(given) == 0 {
			names = append(names, cobra.CompletionWithDesc(entry.Usage, entry.Meaning))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
