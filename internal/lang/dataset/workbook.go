package dataset

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file opens an .xlsx workbook, and finds the sheets that an experiment asks for.

// maxUnpacked bounds a workbook, which is a zip archive, once it is unpacked.
const maxUnpacked = 64 << 20

// The first bytes of a zip archive, and of the container of old and of encrypted Office files.
const (
	zipMark    = "PK\x03\x04"
	officeMark = "\xd0\xcf\x11\xe0"
)

const (
	saveAsRemedy  = "open it in a spreadsheet program, and save it as .xlsx or as CSV"
	smallerRemedy = "copy only the columns that are needed, or a sample of the rows, into a new workbook"
)

// workbook is an open .xlsx file, with the name by which messages call it.
type workbook struct {
	*excelize.File
	name string
}

// readWorkbook does for a workbook what ReadFile does for any data file.
// Rows with a missing value are left out sheet by sheet.
func readWorkbook(name string, content []byte, requests []Request) (result Result, err error) {
	at := requests[0].FileAt
	defer func() { // excelize trusts parts of a file, and may panic at a damaged one
		recovered := recover()
		if recovered != nil {
			err = damaged(at, name, fmt.Errorf("%v", recovered))
		}
	}()
	book, err := openWorkbook(name, content, at)
	if err != nil {
		return result, err
	}
	defer book.Close() //nolint:errcheck // it is only read, and from memory

	return book.read(requests)
}

// read groups the requests by their sheets, reads each sheet once, and returns the values in the requests' order.
func (w *workbook) read(requests []Request) (result Result, err error) {
	var sheetNames []string
	requestsOf := map[string][]int{} // their indices, by sheet
	for i, request := range requests {
		sheetName, err := w.choose(request)
		if err != nil {
			return result, err
		}
		if requestsOf[sheetName] == nil {
			sheetNames = append(sheetNames, sheetName)
		}
		requestsOf[sheetName] = append(requestsOf[sheetName], i)
	}

	result.Values = make([][]float64, len(requests))
	for _, sheetName := range sheetNames {
		var own []Request
		for _, i := range requestsOf[sheetName] {
			own = append(own, requests[i])
		}
		part, err := w.readSheet(sheetName, own)
		if err != nil {
			return result, err
		}
		for k, i := range requestsOf[sheetName] {
			result.Values[i] = part.Values[k]
		}
		result.Warnings = append(result.Warnings, part.Warnings...)
		for _, note := range part.Notes {
			result.Notes = append(result.Notes, fmt.Sprintf("sheet %s, %s", sheetName, note))
		}
	}
	return result, nil
}

func damaged(at source.Pos, name string, cause error) error {
	return source.Errorf(at, "cannot read %s as an .xlsx workbook: %.200v", name, cause).Fix(saveAsRemedy)
}

func openWorkbook(name string, content []byte, at source.Pos) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, damaged(at, name, errors.New("it is cut short or damaged"))
	}
	err = checkArchive(archive, name, at)
	if err != nil {
		return nil, err
	}

	// With the second limit as high as the first, excelize writes no temporary file.
	limits := excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked}
	file, err := excelize.OpenReader(bytes.NewReader(content), limits)
	if err != nil {
		return nil, damaged(at, name, err)
	}
	return &workbook{File: file, name: name}, nil
}

// checkArchive refuses what is no workbook, and one that is too large to be loaded.
func checkArchive(archive *zip.Reader, name string, at source.Pos) error {
	var unpacked uint64
	for _, part := range archive.File {
		// archive/zip stops at the size that a part declares, so that can be trusted. The cap keeps the sum in range.
		unpacked += min(part.UncompressedSize64, maxUnpacked+1)
		if part.Name == "content.xml" {
			return source.Errorf(at, "%s is an OpenDocument file, such as .ods, which mcrun does not read", name).
				Fix(saveAsRemedy)
		}
	}
	if unpacked > maxUnpacked {
		return source.Errorf(at, "%s unpacks to more than the limit of %d MB", name, maxUnpacked>>20).Fix(smallerRemedy)
	}
	if !slices.ContainsFunc(archive.File, listsSheets) {
		return damaged(at, name, errors.New("it is an archive of another kind"))
	}

	for _, part := range archive.File {
		err := checkGrid(part)
		if errors.Is(err, errGridTooLarge) {
			return source.Errorf(at, "a sheet of %s has %v", name, err).Fix(smallerRemedy)
		}
		if err != nil {
			return damaged(at, name, err)
		}
	}
	return nil
}

// listsSheets reports whether a part is the one that every .xlsx has, and that .xlsb, .numbers and .docx files lack.
func listsSheets(part *zip.File) bool {
	return strings.Contains(part.Name, "workbook") && strings.HasSuffix(part.Name, ".xml")
}

// choose returns the name of the sheet that a request means.
// sheet = 2 may mean the second sheet, or the one that is called "2". Where that is in doubt, it is an error.
func (w *workbook) choose(request Request) (string, error) {
	if request.Sheet == nil {
		return w.onlySheet(request.FileAt)
	}

	wanted := *request.Sheet
	names := w.GetSheetList()
	named := matches(cellsOf(names), wanted.Name) // the indices of the sheets that have the name
	position, _ := strconv.Atoi(wanted.Name)
	positional := wanted.Numeric && position >= 1 && position <= len(names)
	switch {
	case positional && named != nil && named[0] != position-1:
		return "", source.Errorf(wanted.At, "sheet %d of %s is %q, but another one is called %d",
			position, w.name, names[position-1], position).
			Fix("write sheet = %q or sheet = %q", names[position-1], names[named[0]])
	case positional && slices.ContainsFunc(names[:position], w.isHidden):
		return "", source.Errorf(wanted.At, "%s has hidden sheets, so it is not clear which is number %d",
			w.name, position).
			Fix("give its name: the sheets are %s", listSheets(names))
	case positional:
		return names[position-1], nil
	case len(named) == 1:
		return names[named[0]], nil
	}
	problem := source.Errorf(wanted.At, "%s has no sheet %q", w.name, wanted.Name).
		Fix("its sheets are %s", listSheets(names))
	return "", problem.Suggest(wanted.Name, names)
}

// onlySheet returns the one sheet that shows any data, for a request that names none.
// If there are several, it does not guess: the first is often last year's, or a page of notes.
func (w *workbook) onlySheet(at source.Pos) (string, error) {
	names := w.GetSheetList()
	if len(names) == 1 {
		return names[0], nil
	}

	var filled []string
	for _, name := range names {
		if !w.isHidden(name) && !w.isEmpty(name) {
			filled = append(filled, name)
		}
	}
	if len(filled) == 1 {
		return filled[0], nil
	}
	if len(filled) > 1 {
		names = filled
	}
	return "", source.Errorf(at, "%s has the sheets %s", w.name, listSheets(names)).
		Fix("say which to read, as in sheet = %q", names[0])
}

func (w *workbook) isHidden(name string) bool {
	visible, _ := w.GetSheetVisible(name)
	return !visible
}

// isEmpty reports whether a sheet has no filled cell. It is false for a sheet that cannot be read.
func (w *workbook) isEmpty(name string) bool {
	rows, err := w.Rows(name)
	if err != nil {
		return false
	}
	for rows.Next() {
		values, err := rows.Columns(storedValues)
		if err != nil || len(values) > 0 {
			return false
		}
	}
	return true
}

func listSheets(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, strconv.Quote(name))
	}
	return fmt.Sprintf("%.300s", source.Join(quoted, "and"))
}
