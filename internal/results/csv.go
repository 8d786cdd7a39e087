package results

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
)

// A CSV writes a table that is harmless to open in a spreadsheet.
type CSV struct{ w *csv.Writer }

// NewCSV starts a table with the given header.
func NewCSV(w io.Writer, header ...string) *CSV {
	c := &CSV{csv.NewWriter(w)}
	c.Row(header...)
	return c
}

// Row writes a row, passing each cell through [SafeCell].
func (c *CSV) Row(cells ...string) {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = SafeCell(cell)
	}
	_ = c.w.Write(safe) // Close reports it
}

// Close finishes the table and returns the first error in writing it.
func (c *CSV) Close() error {
	c.w.Flush()
	return c.w.Error()
}

// SafeCell puts an apostrophe before text that a spreadsheet would run as a
// formula. Numbers stay as they are.
func SafeCell(text string) string {
	trimmed := strings.TrimLeft(text, " \t\r\n")
	if trimmed == "" || !strings.ContainsRune("=+-@＝＋－＠", []rune(trimmed[:min(len(trimmed), 3)])[0]) {
		return text
	}
	if x, err := strconv.ParseFloat(trimmed, 64); err == nil && !math.IsInf(x, 0) {
		return text
	}
	return "'" + text
}

// Float formats a number in full for a CSV cell. NaN gives an empty cell.
func Float(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
