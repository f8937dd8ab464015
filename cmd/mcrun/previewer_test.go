package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/system/preview"
)

func TestOnlyAnEditOfTheRunningBlockStartsItAgain(t *testing.T) {
	const experiment = "n = 1e12\ntarget = { u = 'uniform()' }\nintegrand = 'u'\n"
	const labText = "Words.\n\n```{mcrun}\n#| label: a\n" + experiment + "```\n"
	type edit struct {
		text     string
		restarts bool
	}
	for name, edits := range map[string][]edit{
		"lab.md": {
			{labText, true},
			{"More words.\n\n" + labText, false},
			{labText + "\nA slip in `{mcrun} a estimat`.\n", false},
			{strings.Replace(labText, "#| label: a", "#| label: a\n#| echo: true", 1), false},
			{"```{mcrun}\n#| label: b\n" + experiment + "```\n\n" + labText, false},
			{strings.Replace(labText, "'u'", "'2 * u'", 1), true},
		},
		"a.toml": {
			{experiment, true},
			{experiment + "description = 'Words.'", false},
			{experiment + "description = 'A slip", false},
			{experiment + "description = 'More words.'", false},
			{experiment + "seed = 7", true},
		},
	} {
		t.Run(name, func(t *testing.T) {
			server, err := preview.Listen(0, nil)
			if err != nil {
				t.Fatal(err)
			}
			defer server.Close()
			command := &cobra.Command{}
			command.SetContext(t.Context())
			command.SetErr(io.Discard)
			p := previewer{command: command, server: server, output: t.TempDir(), workers: 1}
			path := filepath.Join(t.TempDir(), name)
			loader := &lab.Loader{}

			for _, e := range edits {
				err := os.WriteFile(path, []byte(e.text), 0o600)
				if err != nil {
					t.Fatal(err)
				}
				before := p.job
				p.take(load(command, loader, path))
				p.startNext()
				if p.job == nil || (p.job != before) != e.restarts {
					t.Fatalf("restarts should be %v after the edit to\n%s", e.restarts, e.text)
				}
				if e.restarts && before != nil {
					<-before.Done // it must not go on using the cores
				}
			}
		})
	}
}
