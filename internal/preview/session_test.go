package preview

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lab"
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
			server, err := Listen(0, nil)
			if err != nil {
				t.Fatal(err)
			}
			defer server.Close()
			s := Session{Server: server, Output: t.TempDir(), Workers: 1}
			path := filepath.Join(t.TempDir(), name)
			loader := &lab.Loader{}

			for _, e := range edits {
				err := os.WriteFile(path, []byte(e.text), 0o600)
				if err != nil {
					t.Fatal(err)
				}
				before := s.running
				s.takeVersion(input.Load(loader, path))
				s.advance(t.Context())
				if s.running == nil || (s.running != before) != e.restarts {
					t.Fatalf("restarts should be %v after the edit to\n%s", e.restarts, e.text)
				}
				if e.restarts && before != nil {
					<-before.done // it must not go on using the cores
				}
			}
		})
	}
}
