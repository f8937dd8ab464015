package render

import (
	"regexp"
	"strings"
)

// footnoteDefinition captures a label, and its text with the lines that go on from it.
var footnoteDefinition = regexp.MustCompile(`(?m)^ {0,3}\[\^([^\]\s]+)\]:[ \t]*(.*(?:\n[^\n\[#].*|\n\s*\n(?: {4}|\t).*)*)`)

var footnoteIndent = regexp.MustCompile(`\n( {1,4}|\t)`)

// liftFootnotes is for the footnotes that hold maths, which GitHub does not typeset there.
// They become paragraphs at the end of the text, with the printer's marks †, ‡, § and ¶.
func liftFootnotes(markdown string) string {
	where, marks := regions(markdown), []string{"†", "‡", "§", "¶"}
	var kept, notes strings.Builder
	markOf, from := map[string]string{}, 0
	for _, match := range footnoteDefinition.FindAllStringSubmatchIndex(markdown, -1) {
		label, body := markdown[match[2]:match[3]], footnoteIndent.ReplaceAllString(markdown[match[4]:match[5]], "\n")
		if rewritten := rewriteInline(body); where[match[0]] == code || !strings.Contains(rewritten, "$`") && !strings.Contains(rewritten, "```math") {
			continue
		}
		mark := strings.Repeat(marks[len(markOf)%len(marks)], 1+len(markOf)/len(marks))
		kept.WriteString(markdown[from:match[0]])
		notes.WriteString("\n\n" + mark + " " + body)
		markOf["[^"+label+"]"], from = mark, match[1]
	}
	if len(markOf) == 0 {
		return markdown
	}
	markdown = strings.TrimSpace(kept.String()+markdown[from:]) + notes.String()
	for reference, mark := range markOf {
		markdown = strings.ReplaceAll(markdown, reference, mark)
	}
	return markdown
}
