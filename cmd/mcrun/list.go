package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/lang/source"
)

func newListCommand() *cobra.Command {
	names := topicNames()
	return &cobra.Command{
		Use:       "list [" + strings.Join(names, "|") + "]",
		Short:     "List the built-in " + source.Join(names, "and"),
		ValidArgs: names,
		RunE:      listTopics,
	}
}

func topicNames() (names []string) {
	for _, topic := range catalog.Topics() {
		names = append(names, topic.Name)
	}
	return names
}

// listTopics shows the wanted ones, or all if none is named.
func listTopics(command *cobra.Command, wanted []string) error {
	for _, name := range wanted {
		if !slices.Contains(topicNames(), name) {
			return fmt.Errorf("there is no list of %q: choose %s", name, source.Join(topicNames(), "or"))
		}
	}

	var shown []catalog.Topic
	for _, topic := range catalog.Topics() {
		if len(wanted) == 0 || slices.Contains(wanted, topic.Name) {
			shown = append(shown, topic)
		}
	}
	return writeTopics(command.OutOrStdout(), shown)
}

func writeTopics(w io.Writer, topics []catalog.Topic) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, topic := range topics {
		if i > 0 {
			fmt.Fprintln(aligned)
		}
		fmt.Fprintf(aligned, "%s:\n", topic.Name)
		for _, entry := range topic.Entries() {
			fmt.Fprintf(aligned, "  %s\t%s\n", entry.Usage, entry.Meaning)
		}
	}
	return aligned.Flush()
}
