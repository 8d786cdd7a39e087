package table

import (
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bayesrank/bayesrank/dataset/internal/source"
)

// A Workbook is an open Excel file.
type Workbook struct {
	// Sheets names the sheets, in order.
	Sheets []string

	file *excelize.File
}

// OpenWorkbook opens an Excel file, which the caller must close.
func OpenWorkbook(r *io.SectionReader) (book *Workbook, err error) {
	defer explainDamage(&err)
	file, err := excelize.OpenReader(r, excelize.Options{RawCellValue: true, UnzipSizeLimit: source.MaxWorkbookBytes, UnzipXMLSizeLimit: source.MaxWorkbookBytes})
	if err != nil {
		return nil, err
	}
	return &Workbook{Sheets: file.GetSheetList(), file: file}, nil
}

// Close releases the workbook.
func (w *Workbook) Close() { w.file.Close() }

// Hidden reports whether the user cannot see a sheet.
func (w *Workbook) Hidden(sheet string) bool {
	visible, err := w.file.GetSheetVisible(sheet)
	return err == nil && !visible
}

// LineBreak stands for a line break inside a sheet's cell, so that lines stay row numbers.
const LineBreak = "\v"

var cellEscapes = strings.NewReplacer(`"`, `""`, "\r\n", LineBreak, "\n", LineBreak, "\r", LineBreak)

// Table copies the stored values of a sheet into delimited text, which is many
// times smaller than its XML and faster to read again.
func (w *Workbook) Table(sheet string) (t Table, err error) {
	defer explainDamage(&err)
	rows, err := w.file.Rows(sheet)
	if err != nil {
		return t, err
	}
	defer rows.Close()
	var text []byte
	for count := 1; rows.Next(); count++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return t, err
		}
		for _, value := range cells {
			if strings.ContainsAny(value, "\"\t\r\n") {
				value = `"` + cellEscapes.Replace(value) + `"`
			}
			text = append(append(text, value...), '\t')
		}
		if text = append(text, '\n'); len(text) > source.MaxWorkbookBytes || count > excelize.TotalRows {
			return t, source.TooLarge(source.MaxWorkbookBytes)
		}
	}
	return Table{Source: source.Text(text), Separator: '\t', Ragged: true}, rows.Error()
}

// explainDamage turns the library's errors, and its panics on malformed files, into faults.
func explainDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if _, explained := (*err).(*source.Fault); *err != nil && !explained {
		*err = &source.Fault{Problem: fmt.Sprintf("the workbook is damaged (%v)", *err), Cure: "open it in a spreadsheet program and save it again"}
	}
}
