package reflow_test

import (
	"testing"

	"github.com/mcrun/mcrun/internal/text/reflow"
)

func TestMarkdown(t *testing.T) {
	const width = 20
	for _, c := range []struct{ name, markdown, want string }{
		{
			name:     "headings are underlined",
			markdown: "# Σ top\n\n### Below",
			want:     "Σ top\n=====\n\nBelow\n-----\n",
		},
		{
			name:     "links, bold and escapes leave their words",
			markdown: "See [the `n` key](a.md#n),\n**and** 2 \\* 3.",
			want:     "See the `n` key, and\n2 * 3.\n",
		},
		{
			name:     "inline code stays on one line",
			markdown: "Write it as `x = 1 + 2` here",
			want:     "Write it as\n`x = 1 + 2` here\n",
		},
		{
			name:     "a comment is dropped, and fenced code is indented",
			markdown: "<!-- mark -->\n\n```toml\na = '*'\n\n[b]\n```",
			want:     "    a = '*'\n\n    [b]\n",
		},
		{
			name:     "an item wraps under its own words",
			markdown: "1. one two three four five\n2. six\n\n- seven",
			want:     "1. one two three\n   four five\n2. six\n\n- seven\n",
		},
		{
			name:     "a cell wraps within its column",
			markdown: "| a | b |\n|---|---|\n| σ² | one two three \\|x\\| |\n| | z |",
			want: "" +
				"  a   b\n" +
				"  --  --------------\n" +
				"  σ²  one two three\n" +
				"      |x|\n" +
				"      z\n",
		},
	} {
		got := reflow.Markdown(c.markdown, width)
		if got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, got, c.want)
		}
	}
}
