package preview

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lab"
)

// edit is a new text of a file, and whether saving it must start the experiment anew.
type edit struct {
	text     string
	restarts bool
}

func TestOnlyAnEditOfTheRunningBlockStartsItAgain(t *testing.T) {
	const experiment = "n = 1e12\ntarget = { u = 'uniform()' }\nintegrand = 'u'\n" // which outlasts the test
	const labText = "Words.\n\n```{mcrun}\n#| label: a\n" + experiment + "```\n"
	for name, edits := range map[string][]edit{
		"lab.md": {
			{text: labText, restarts: true},
			{text: "More words.\n\n" + labText},
			{text: labText + "\nA slip in `{mcrun} a estimat`.\n"},
			{text: strings.Replace(labText, "#| label: a", "#| label: a\n#| echo: true", 1)},
			{text: "```{mcrun}\n#| label: b\n" + experiment + "```\n\n" + labText},
			{text: strings.Replace(labText, "'u'", "'2 * u'", 1), restarts: true},
		},
		"a.toml": {
			{text: experiment, restarts: true},
			{text: experiment + "description = 'Words.'"},
			{text: experiment + "description = 'A slip"},
			{text: experiment + "description = 'More words.'"},
			{text: experiment + "seed = 7", restarts: true},
		},
	} {
		t.Run(name, func(t *testing.T) { followEdits(t, name, edits) })
	}
}

// followEdits saves each text in turn under one name, and has a session take it in.
func followEdits(t *testing.T, name string, edits []edit) {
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

		if s.running == nil {
			t.Fatalf("nothing runs after the edit to\n%s", e.text)
		}
		restarted := s.running != before
		if restarted != e.restarts {
			t.Fatalf("restarted is %v, want %v, after the edit to\n%s", restarted, e.restarts, e.text)
		}
		if restarted && before != nil {
			<-before.done // it must not go on using the cores
		}
	}
}
