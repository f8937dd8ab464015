package dataset

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/mcrun/mcrun/internal/lang/source"
)

const firstSheet = "Sheet1"

// draft is a workbook that a test is writing.
type draft struct {
	*excelize.File
	t *testing.T
}

func newDraft(t *testing.T, rows ...[]any) draft {
	d := draft{excelize.NewFile(), t}
	d.fill(firstSheet, rows...)
	return d
}

func (d draft) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d draft) fill(sheet string, rows ...[]any) {
	_, err := d.NewSheet(sheet)
	d.must(err)
	for i, row := range rows {
		d.must(d.SetSheetRow(sheet, cellName(1, i+1), &row))
	}
}

func (d draft) style(cell string, style excelize.Style) {
	id, err := d.NewStyle(&style)
	d.must(err)
	d.must(d.SetCellStyle(firstSheet, cell, cell, id))
}

func (d draft) bytes() []byte {
	buffer, err := d.WriteToBuffer()
	d.must(err)
	return buffer.Bytes()
}

// withCells returns the workbook with other XML as the rows of its first sheet, as other programs than excelize write
// them.
func (d draft) withCells(rows string) []byte {
	content := d.bytes()
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	d.must(err)
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	for _, part := range archive.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			d.must(writer.Copy(part))
			continue
		}
		replaced, err := writer.Create(part.Name)
		d.must(err)
		fmt.Fprintf(
			replaced,
			`<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>%s</sheetData></worksheet>`,
			rows,
		)
	}
	d.must(writer.Close())
	return out.Bytes()
}

// columnY is XML for the header y, the number 12 and one more cell.
func columnY(last string) string {
	return `<row r="1"><c r="A1" t="inlineStr"><is><t>y</t></is></c></row><row r="2"><c ` +
		`r="A2"><v>12</v></c></row><row r="3">` + last + `</row>`
}

func wantY(sheet string) Request {
	request := Request{Columns: []Column{{Name: "y"}}}
	if sheet != "" {
		request.Sheet = &Column{Name: strings.Trim(sheet, `"`), Numeric: looksNumeric(sheet)}
	}
	return request
}

func expectValues(t *testing.T, content []byte, request Request, want ...float64) Result {
	t.Helper()
	got, err := ReadFile("data.xlsx", content, []Request{request})
	if err != nil || !slices.Equal(got.Values[0], want) {
		t.Errorf("got %v and %v, want %v", got, err, want)
	}
	return got
}

func expectRefusal(t *testing.T, content []byte, request Request, want string) {
	t.Helper()
	got, err := ReadFile("data.xlsx", content, []Request{request})
	problem, ok := errors.AsType[*source.Problem](err)
	hasRemedy := ok && problem.Remedy != ""
	if !hasRemedy || !strings.Contains(problem.Message+"\n"+problem.Remedy, want) {
		t.Errorf("got %v and %#v, want an error with %q", got, err, want)
	}
}

func TestAWorkbookGivesItsStoredNumbers(t *testing.T) {
	d := newDraft(t,
		[]any{"Weights, spring term"}, nil, []any{"note", "y", "day"},
		[]any{"a \"b\"\tc\nd\\", 3.14159265, time.Date(2024, 1, 5, 0, 0, 0, 0, time.UTC)},
		[]any{"# 2", 0.125}, []any{"1,5", 1.234}, []any{nil, 1e-300}, []any{nil, true}, []any{nil, "2,5"})
	d.must(d.MergeCell(firstSheet, "A1", "C1"))
	d.style("B4", excelize.Style{CustomNumFmt: new(`0.0 "days"`)})
	const percentFormat = 9 // the number of the built-in format "0%"
	d.style("B5", excelize.Style{NumFmt: percentFormat})
	want := []float64{3.14159265, 0.125, 1.234, 1e-300, 1, 2.5}
	got := expectValues(t, d.bytes(), wantY(""), want...)
	notesPercent := len(got.Notes) == 1 && strings.Contains(got.Notes[0], "5% is 0.05")
	if !notesPercent || got.Warnings != nil {
		t.Errorf("the notes are %q, and the warnings %v", got.Notes, got.Warnings)
	}
	expectValues(t, d.bytes(), Request{Columns: []Column{{Name: "2", Numeric: true}}}, want...)
	expectValues(t, d.withCells(columnY(`<c r="A3"><f>PI()</f><v>3.1415926535897931</v></c>`)), wantY(""), 12, math.Pi)

	d.must(d.SetRowVisible(firstSheet, 5, false))
	got = expectValues(t, d.bytes(), wantY(""), want...)
	if len(got.Warnings) != 1 || got.Warnings[0].At.Line() != 5 {
		t.Errorf("a hidden row gives the warnings %v", got.Warnings)
	}
}

func TestCellsThatAreNoObservationsAreRefused(t *testing.T) {
	dropping := wantY("")
	dropping.Drop = true
	for cell, want := range map[string]string{
		`<c r="A3"><f>A2-5</f><v/></c>`:                      "cell A3: the workbook has no result for the formula =A2-5",
		`<c r="A3" t="e"><f>1/0</f><v>#DIV/0!</v></c>`:       "a formula has failed",
		`<c r="A3"><f>AVERAGE(A2:A2)</f><v>12</v></c>`:       "summary of its column",
		`<c r="A3"><f>SUBTOTAL(109,T[y])</f><v>12</v></c>`:   "summary of its column",
		`<c r="A3" t="inlineStr"><is><t>1.234</t></is></c>`:  "decimals or thousands",
		`<c r="A3" t="d"><v>2024-01-05T00:00:00</v></c>`:     "not a number",
		`<c r="A3"><v>7</v></c></row><row r="4"><c r="A4"><`: "cannot read",
	} {
		expectRefusal(t, newDraft(t).withCells(columnY(cell)), dropping, want)
	}

	d := newDraft(t)
	d.must(d.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)}))
	expectRefusal(t, d.withCells(columnY(`<c r="A3"><f>A2-5</f><v>0</v></c>`)), dropping, "no result")

	for _, style := range []excelize.Style{{NumFmt: 14}, {NumFmt: 46}, {CustomNumFmt: new("yyyy")}, {CustomNumFmt: new("[mm]:ss")}} {
		d = newDraft(t, []any{"y"}, []any{45000})
		d.style("A2", style)
		expectRefusal(t, d.bytes(), dropping, "cell A2: ")
	}

	d = newDraft(t, []any{"x", "y"}, []any{1, 12}, []any{2}, []any{3, 7})
	expectRefusal(t, d.bytes(), wantY(""), "cell B3: this cell is empty")
	expectValues(t, d.bytes(), dropping, 12, 7)
	d.must(d.MergeCell(firstSheet, "B2", "B3"))
	expectRefusal(t, d.bytes(), dropping, "cell B3: it is merged")
}

func TestTheSheetIsNeverGuessed(t *testing.T) {
	d := newDraft(t, []any{"y"}, []any{1})
	d.fill("Empty")
	d.fill("Old", []any{"y"}, []any{3})
	d.must(d.SetSheetVisible("Old", false))
	expectValues(t, d.bytes(), wantY(""), 1)

	d.fill("2", []any{"y"}, []any{4})
	d.fill("2024", []any{"y"}, []any{5})
	content := d.bytes()
	for sheet, want := range map[string]float64{"1": 1, "sheet1": 1, "Old": 3, `"2"`: 4, "2024": 5} {
		expectValues(t, content, wantY(sheet), want)
	}
	for sheet, want := range map[string]string{"": `"Sheet1", "2" and "2024"`, "2": "another one is called 2", "4": "hidden", "9": "no sheet", "Empty": "no column"} {
		expectRefusal(t, content, wantY(sheet), want)
	}
	expectRefusal(t, []byte("y\n1\n"), wantY("1"), "no workbook")
}

func TestMissingValuesDropRowsOfTheirOwnSheet(t *testing.T) {
	d := newDraft(t, []any{"x", "y"}, []any{1, 2}, []any{nil, 4})
	d.fill("Other", []any{"y"}, []any{5}, []any{6})
	x := Request{Columns: []Column{{Name: "x"}}, Sheet: &Column{Name: firstSheet}, Drop: true}
	got, err := ReadFile("data.xlsx", d.bytes(), []Request{x, wantY("Other"), wantY("1")})
	if err != nil || !slices.EqualFunc(got.Values, [][]float64{{1}, {5, 6}, {2}}, slices.Equal) {
		t.Error(got, err)
	}
}

func TestOtherFormatsAndBombsAreRefused(t *testing.T) {
	archiveWith := func(name string, size int) []byte {
		var out bytes.Buffer
		writer := zip.NewWriter(&out)
		part, _ := writer.Create(name)
		_, err := part.Write(make([]byte, size))
		if err != nil || writer.Close() != nil {
			t.Fatal("cannot write the archive")
		}
		return out.Bytes()
	}
	var farCells strings.Builder
	for row := 1; row <= 1000; row++ {
		fmt.Fprintf(&farCells, `<row r="%d"><c r="XFD%d"/></row>`, row, row)
	}
	whole := newDraft(t).bytes()
	for want, content := range map[string][]byte{
		"old .xls":         []byte(officeMark + "\xa1\xb1\x1a\xe1"),
		".ods":             archiveWith("content.xml", 10),
		"another kind":     archiveWith("word/document.xml", 10),
		"cut short":        whole[:len(whole)/2],
		"limit of 64 MB":   archiveWith("xl/sharedStrings.xml", maxUnpacked+1),
		"of 200000 rows":   newDraft(t).withCells(strings.Repeat("<row><c><v>1</v></c></row>", maxCells+headerReach+1)),
		"of 2000000 cells": newDraft(t).withCells(farCells.String()),
	} {
		expectRefusal(t, content, wantY(""), want)
	}
}
