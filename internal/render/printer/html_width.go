package printer

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file estimates how much room a table needs. The page has no script to measure that, so its style sheet goes by
// the estimate: it sets a table in smaller type where that is enough, and else turns each row into a card.
//
// All widths are in em, the size of the table's type. They are those of DejaVu Sans, the widest of the usual system
// fonts, for it is better to show cards a little early than to cut a number.

const (
	// cellPadding is that of both sides together, as tables.css sets it.
	cellPadding = 0.9
	// readableLine is the least that a cell of running words should get. With less they would stand one below another.
	readableLine = 8.0
	// longestWord is more than any number takes, and less than a card has on the smallest phone.
	longestWord = 16.0
	// imageWidth is for an image in an author's cell, which shrinks to the room that there is.
	imageWidth = 4.0

	// These are multiples of the width of ordinary letters.
	boldScale    = 1.14
	raisedScale  = 0.83
	formulaScale = 1.25
)

// tableWidth is the least in which a table is whole. It is less on paper, where more numbers may take two lines.
type tableWidth struct {
	onScreen float64
	onPaper  float64
}

func widthOfTable(table doc.Table) tableWidth {
	var total tableWidth
	for j, column := range table.Columns {
		header := boldScale * widestWord(column.Header)
		widest := tableWidth{onScreen: header, onPaper: header}
		for _, row := range table.Rows {
			cell := widthOfCell(table.Columns, row, j)
			widest.onScreen = max(widest.onScreen, cell.onScreen)
			widest.onPaper = max(widest.onPaper, cell.onPaper)
		}
		total.onScreen += widest.onScreen + cellPadding
		total.onPaper += widest.onPaper + cellPadding
	}
	return tableWidth{onScreen: math.Ceil(total.onScreen), onPaper: math.Ceil(total.onPaper)}
}

func widthOfCell(columns []doc.Column, row []doc.Cell, j int) tableWidth {
	if j >= len(row) {
		return tableWidth{}
	}
	text := cellText(columns[j], row[j])
	marks := raisedScale * widthOfWords(doc.Marks(row[j].Notes))
	oneLine := widthOfText(text) + marks
	wrapped := widestWord(text) + marks

	switch {
	case hasLongWord(columns[j], text):
		return tableWidth{onScreen: readableLine, onPaper: readableLine}
	case columns[j].Align != doc.Right:
		readable := max(wrapped, min(oneLine, readableLine))
		return tableWidth{onScreen: readable, onPaper: wrapped}
	case j == estimateColumn(columns, row):
		return tableWidth{onScreen: oneLine, onPaper: oneLine}
	}
	firstLine, secondLine := splitRange(text)
	twoLines := max(widthOfWords(firstLine), widthOfText(secondLine)+marks)
	return tableWidth{onScreen: twoLines, onPaper: wrapped}
}

// hasLongWord reports whether a cell has a name or an address so long that the line may end within it.
func hasLongWord(column doc.Column, text doc.Text) bool {
	isFormula := func(piece doc.Inline) bool {
		_, found := piece.(doc.Formula)
		return found
	}
	return column.Align != doc.Right && widestWord(text) > longestWord && !slices.ContainsFunc(text, isFormula)
}

func widthOfText(text doc.Text) float64 {
	total := 0.0
	for _, word := range widthsOfWords(text) {
		total += word + widthOfWords(" ")
	}
	return max(0, total-widthOfWords(" "))
}

func widestWord(text doc.Text) float64 {
	widest := 0.0
	for _, word := range widthsOfWords(text) {
		widest = max(widest, word)
	}
	return widest
}

// widthsOfWords has one for each stretch of a text between its spaces. A formula counts as a part of one.
func widthsOfWords(text doc.Text) []float64 {
	widths := []float64{0}
	for _, piece := range text {
		parts := widthsWithin(piece)
		widths[len(widths)-1] += parts[0]
		widths = append(widths, parts[1:]...)
	}
	return widths
}

// widthsWithin is widthsOfWords for one piece. It returns at least one width.
func widthsWithin(piece doc.Inline) []float64 {
	switch piece := piece.(type) {
	case doc.Formula:
		return []float64{widthOfFormula(piece.TeX)}
	case doc.Image:
		return []float64{imageWidth}
	case doc.Link:
		return widthsOfWords(piece.Text)
	case doc.Styled:
		return scaled(widthsOfWords(piece.Text), boldScale)
	}

	var widths []float64
	for word := range strings.SplitSeq(doc.Text{piece}.String(), " ") {
		widths = append(widths, widthOfWords(word))
	}
	if _, isCode := piece.(doc.CodeSpan); isCode { // its even letters and its shading take about as much as bold
		return scaled(widths, boldScale)
	}
	return widths
}

func scaled(widths []float64, scale float64) []float64 {
	for i := range widths {
		widths[i] *= scale
	}
	return widths
}

var (
	texCommand  = regexp.MustCompile(`\\[A-Za-z]+`)
	texGrouping = regexp.MustCompile(`[{}^_\\ ]`)
)

// widthOfFormula takes each command for one wide letter.
func widthOfFormula(source string) float64 {
	letters := texCommand.ReplaceAllString(source, "M")
	letters = texGrouping.ReplaceAllString(letters, "")
	return formulaScale * widthOfWords(letters)
}

func widthOfWords(words string) float64 {
	width := 0.0
	for _, character := range words {
		width += widthOfCharacter(character)
	}
	return width
}

func widthOfCharacter(character rune) float64 {
	switch {
	case strings.ContainsRune(" .,:;'!|ijlI", character):
		return 0.32
	case strings.ContainsRune("()[]-/frt⁰¹²³⁴⁵⁶⁷⁸⁹", character):
		return 0.41
	case strings.ContainsRune("mwMW%@—", character) || uniseg.StringWidth(string(character)) > 1:
		return 1
	case unicode.IsUpper(character) || unicode.IsSymbol(character):
		return 0.84
	}
	return 0.64 // a digit, or most small letters
}
