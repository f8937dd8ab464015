package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/xuri/excelize/v2"
)

// writeWorkbook is the command "workbook FILE SHEET=1,2,3 ...". Each sheet gets those numbers under the header y.
func writeWorkbook(ts *testscript.TestScript, _ bool, args []string) {
	book := excelize.NewFile()
	for _, arg := range args[1:] {
		sheet, numbers, _ := strings.Cut(arg, "=")
		_, err := book.NewSheet(sheet)
		ts.Check(err)
		ts.Check(book.SetCellValue(sheet, "A1", "y"))
		for i, written := range strings.Split(numbers, ",") {
			number, err := strconv.ParseFloat(written, 64)
			ts.Check(err)
			ts.Check(book.SetCellValue(sheet, fmt.Sprint("A", i+2), number))
		}
	}
	ts.Check(book.SaveAs(ts.MkAbs(args[0])))
}
