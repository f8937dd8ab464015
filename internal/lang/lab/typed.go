package lab

import "regexp"

var (
	typedNumber = regexp.MustCompile(`(?:\B[-−])?\b\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?%?`)
	// noProse finds code, the number of a heading or of a list's item, a footnote's mark, and the address of a link.
	noProse = regexp.MustCompile("(?ms)^ *```.*?^ *```|`[^`\n]*`" + `|^#+ +[\d.]+|^[ >]*\d+[.)] |\[\^\w+\]|\]\([^)\n]*\)|\w+://\S+`)
)

// TypedNumbers returns the numbers that the author has typed in the prose, in their order. No run has computed them.
func (d *Document) TypedNumbers() (numbers []Word) {
	prose := &reader{Document: d, text: []byte(d.File.Text)}
	for _, mark := range d.Marks {
		switch mark := mark.(type) {
		case *Table: // its cells and its caption are prose
		case *Image:
			prose.fill(Span{mark.Alt.End, mark.End}, ' ')
		default:
			prose.fill(mark.Where(), ' ')
		}
	}
	for _, place := range noProse.FindAllIndex(prose.text, -1) {
		prose.fill(Span{place[0], place[1]}, ' ')
	}
	for _, place := range typedNumber.FindAllIndex(prose.text, -1) {
		numbers = append(numbers, prose.word(d.File.Text[place[0]:place[1]], place[0]))
	}
	return numbers
}
