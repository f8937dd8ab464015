package help

import "strings"

func warningEntries() (entries []Entry) {
	manual, remedy := section("statistics.md", "Warnings"), ""
	for _, row := range rows(manual) {
		if row[2] != "The same" { // which refers to the row above
			remedy = row[2]
		}
		text := paragraphs(row[1]+".", "What to do: "+remedy+".")
		entries = append(entries, Entry{strings.Trim(row[0], "`"), "a warning", func() string { return paragraphs(text, bullets(manual, "**"+row[0])) }})
	}
	return entries
}
