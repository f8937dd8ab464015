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
	var topics []string
	for _, topic := range catalog.Topics() {
		topics = append(topics, topic.Name)
	}
	return &cobra.Command{
		Use:       "list [" + strings.Join(topics, "|") + "]",
		Short:     "List the built-in " + source.Join(topics, "and"),
		ValidArgs: topics,
		RunE: func(command *cobra.Command, wanted []string) error {
			for _, name := range wanted {
				if !slices.Contains(topics, name) {
					return fmt.Errorf("there is no list of %q: choose %s", name, source.Join(topics, "or"))
				}
			}
			shown := slices.DeleteFunc(catalog.Topics(), func(topic catalog.Topic) bool {
				return len(wanted) > 0 && !slices.Contains(wanted, topic.Name)
			})
			return writeTopics(command.OutOrStdout(), shown)
		},
	}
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
