package help

import "strings"

// warningEntries has an entry for each row of the manual's table of warnings.
func warningEntries() []Entry {
	var entries []Entry
	for _, row := range tableRows(warningsPage.section("The codes")) {
		code := strings.Trim(row[0], "`")
		meaning := row[1]
		remedy := row[2]

		describe := func() string {
			return paragraphs(
				meaning+".",
				"What to do: "+remedy+".",
				warningsPage.section(code),
				exactFigures("Warnings", code),
			)
		}
		entries = append(entries, Entry{Name: code, What: "a warning", markdown: describe})
	}
	return entries
}
