package help

import (
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/docs"
)

// This file cuts pieces from the manual. The tests see to it that each is there.

// section returns what stands under a second-level heading, with its subsections, or "".
func section(page, heading string) string {
	content, _ := docs.Files.ReadFile("reference/" + page) // it is compiled in
	// Git may check a page out with Windows line ends.
	_, rest, _ := strings.Cut(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n## "+heading+"\n")
	body, _, _ := strings.Cut(rest, "\n## ")
	return body
}

func labEntry() Entry {
	return Entry{"lab", "a whole assignment in one file", func() string {
		content, _ := docs.Files.ReadFile("reference/labs.md") // it is compiled in
		_, body, _ := strings.Cut(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n")
		return body
	}}
}

// cutExample takes the first experiment out of a section. One under a subheading stays, since it shows that alone.
func cutExample(section string) (example, rest string) {
	before, after, found := strings.Cut(section, "```toml\n")
	if !found || strings.Contains(before, "\n### ") {
		return "", section
	}
	code, after, _ := strings.Cut(after, "```")
	return "```toml\n" + code + "```", before + after
}

// rows returns the cells of each row of the tables in a section, without their heads.
func rows(section string) (all [][]string) {
	for line := range strings.Lines(section) {
		if strings.HasPrefix(line, "| `") {
			all = append(all, strings.Split(strings.Trim(line, "| \n"), " | "))
		}
	}
	return all
}

// bullets returns the items of a section's lists that start in some way.
func bullets(section, start string) string {
	return strings.Join(regexp.MustCompile(`(?m)^- `+regexp.QuoteMeta(start)+`.*\n(  .*\n)*`).FindAllString(section, -1), "")
}
