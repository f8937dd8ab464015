package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the output that the tutorial shows")

// The tutorial is followed from the top: a toml block is saved under the name in its first line, a markdown block as lab.md, and a console block is run.
func TestTheTutorial(t *testing.T) {
	path, err := filepath.Abs("../../docs/guide/first-experiment.md")
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	commands := 0
	followed := regexp.MustCompile("(?s)````markdown\n.*?````|```(toml|console)\n.*?```").ReplaceAllStringFunc(string(page), func(block string) string {
		if kind, content, _ := strings.Cut(strings.Trim(block, "`"), "\n"); kind != "console" {
			name := map[string]string{"toml": strings.Fields(content)[1], "markdown": "lab.md"}[kind]
			if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
			return block
		}
		var screen strings.Builder
		for line := range strings.Lines(block) {
			if args, isCommand := strings.CutPrefix(line, "$ mcrun "); isCommand {
				screen.WriteString(line)
				execute(t.Context(), strings.Fields(args), &screen, &screen)
				commands++
			}
		}
		return "```console\n" + filepath.ToSlash(screen.String()) + "```"
	})
	switch {
	case commands == 0:
		t.Error("the tutorial runs nothing")
	case *update:
		if err := os.WriteFile(path, []byte(followed), 0o600); err != nil {
			t.Fatal(err)
		}
	case followed != string(page):
		t.Errorf("the tutorial is stale; run this test with -update. It should read:\n%s", followed)
	}
}
