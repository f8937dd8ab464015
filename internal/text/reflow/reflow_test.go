package reflow_test

import (
	"testing"

	"github.com/mcrun/mcrun/internal/text/reflow"
)

func TestMarkdown(t *testing.T) {
	for markdown, want := range map[string]string{
		"# Σ top\n\n### Below":                          "Σ top\n=====\n\nBelow\n-----\n",
		"See [the `n` key](a.md#n),\n**and** 2 \\* 3.":  "See the `n` key, and\n2 * 3.\n",
		"Write it as `x = 1 + 2` here":                  "Write it as\n`x = 1 + 2` here\n",
		"<!-- mark -->\n\n```toml\na = '*'\n\n[b]\n```": "    a = '*'\n\n    [b]\n",
		"1. one two three four five\n2. six\n\n- seven": "1. one two three\n   four five\n2. six\n\n- seven\n",
		"| a | b |\n|---|---|\n| σ² | one two three \\|x\\| |\n| | z |": "" +
			"  a   b\n" +
			"  --  --------------\n" +
			"  σ²  one two three\n" +
			"      |x|\n" +
			"      z\n",
	} {
		got := reflow.Markdown(markdown, 20)
		if got != want {
			t.Errorf("%q gives\n%s\nnot\n%s", markdown, got, want)
		}
	}
}
