package dataset

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"
)

// This file measures the sheets of a workbook before excelize loads them,
// to refuse at once what would take gigabytes or minutes.

const (
	// maxGrid bounds the cells of a sheet, empty ones included.
	// excelize makes room for each, and a few bytes can put one 16,000 columns out.
	maxGrid = 2_000_000
	// maxMergeChecks bounds a sheet's cells times its merged ranges,
	// since excelize holds each cell against each range.
	maxMergeChecks = 200_000_000
)

var errGridTooLarge = errors.New("more than the limit")

// grid is the size of as much of a sheet as has been seen.
type grid struct {
	// cells includes the empty ones before the last of each row.
	cells      int
	filledRows int
	merges     int

	// rowWidth and rowFilled are of the current row.
	rowWidth  int
	rowFilled bool
}

// checkGrid reads through one part of a workbook's archive, and fails as soon as it proves to be too large a sheet.
// A part that is no sheet always passes. The XML of a sheet is like this:
//
//	<worksheet> … <row> <c r="B7"> <v>1.5</v> </c> </row> … <mergeCell ref="A1:B1"/> … </worksheet>
func checkGrid(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // it is only read

	decoder := xml.NewDecoder(content)
	root, err := nextElement(decoder)
	if err != nil || root.Name.Local != "worksheet" {
		return nil //nolint:nilerr // it may be a picture, and excelize checks the parts that it needs
	}

	var size grid
	for {
		element, err := nextElement(decoder)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}

		size.add(element)
		err = size.check()
		if err != nil {
			return err
		}
	}
}

// nextElement skips to the next opening tag.
func nextElement(decoder *xml.Decoder) (xml.StartElement, error) {
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return xml.StartElement{}, err
		}
		element, isStart := token.(xml.StartElement)
		if isStart {
			return element, nil
		}
	}
}

func (g *grid) add(element xml.StartElement) {
	switch element.Name.Local {
	case "row":
		g.rowWidth = 0
		g.rowFilled = false
	case "c": // a cell, which lies in the column that it names, or else in the next one
		widened := max(g.rowWidth+1, columnOf(element))
		g.cells += widened - g.rowWidth
		g.rowWidth = widened
	case "v", "is": // its value, or its text
		if !g.rowFilled {
			g.filledRows++
		}
		g.rowFilled = true
	case "mergeCell":
		g.merges++
	}
}

func (g *grid) check() error {
	switch {
	case g.filledRows > maxCells+headerReach:
		return fmt.Errorf("%w of %d rows", errGridTooLarge, maxCells)
	case g.cells > maxGrid:
		return fmt.Errorf("%w of %d cells", errGridTooLarge, maxGrid)
	case g.merges*g.cells > maxMergeChecks:
		return fmt.Errorf("%w of %d merged ranges for its size", errGridTooLarge, g.merges-1)
	}
	return nil
}

// columnOf returns the column that a cell's element names, or 0.
func columnOf(element xml.StartElement) int {
	for _, attribute := range element.Attr {
		if attribute.Name.Local == "r" {
			column, _, _ := excelize.CellNameToCoordinates(attribute.Value)
			return column
		}
	}
	return 0
}
