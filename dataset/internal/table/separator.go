package table

import (
	"bytes"
	"strings"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
	"github.com/bayesrank/bayesrank/dataset/internal/source"
)

var separatorNames = map[byte]string{'\t': "tab", ' ': "space", 0: "none"}

// SeparatorName returns the name by which [Delimited] knows t's separator.
func (t Table) SeparatorName() string {
	if name, found := separatorNames[t.Separator]; found {
		return name
	}
	return string(t.Separator)
}

// Delimited returns the table in s, whose separator is detected unless it is named.
func Delimited(s *source.Source, separator string) (Table, error) {
	for c, name := range separatorNames {
		if strings.EqualFold(separator, name) {
			return Table{Source: s, Separator: c}, nil
		}
	}
	switch {
	case separator == "":
		return detectSeparator(s), nil
	case separator == `\t`:
		return Table{Source: s, Separator: '\t'}, nil
	case len(separator) == 1 && !strings.ContainsAny(separator, "\"\r\n"):
		return Table{Source: s, Separator: separator[0]}, nil
	}
	return Table{}, &source.Fault{Problem: "separator = " + cell.Quote(separator) + " is not known", Cure: `give one character, "tab", "space" or "none"`}
}

// IsSeparatorHint reports whether text is the first line by which Excel is told the separator.
func IsSeparatorHint(text []byte) bool {
	return len(text) <= 5 && bytes.HasPrefix(bytes.ToLower(text), []byte("sep="))
}

const sniffedRows = 100

// usualSeparators has the comma late, so that it loses a draw: it also stands in names and decimals.
var usualSeparators = []byte("\t;,|")

func detectSeparator(s *source.Source) Table {
	var head []byte
	for lines := s.Lines(); lines.Next() && lines.Number <= sniffedRows && len(head) < 1<<20; {
		if hint := bytes.Trim(lines.Text, `"`); lines.Number == 1 && len(hint) == 5 && IsSeparatorHint(hint) {
			return Table{Source: s, Separator: hint[4]}
		}
		for _, separator := range usualSeparators {
			if tooWide(lines.Text, separator) {
				return Table{Source: s, Separator: separator} // for the scanner to refuse
			}
		}
		head = append(append(head, lines.Text...), '\n')
	}
	best, bestScore := byte(0), 0
	for _, separator := range usualSeparators {
		if bytes.IndexByte(head, separator) >= 0 {
			if score := sniff(head, separator).score(); score > bestScore {
				best, bestScore = separator, score
			}
		}
	}
	if best == 0 || sniff(head, best).rare() {
		// Spaces also stand inside names, so they separate only numbers and quoted cells.
		if spaced := sniff(head, ' '); !spaced.rare() && 2*spaced.numbers > spaced.cells || bytes.Contains(head, []byte(`" "`)) {
			best = ' '
		} else if sniff(head, best).first < 2 {
			best = 0
		}
	}
	return Table{Source: s, Separator: best}
}

// A shape describes the rows that one separator gives.
type shape struct {
	rows, split, alike, first int
	cells, numbers            int
}

func (s shape) score() int { return s.split + s.alike }
func (s shape) rare() bool { return 2*s.split < s.rows }

func sniff(head []byte, separator byte) shape {
	var s shape
	var parser cell.Parser
	widths := map[int]int{}
	for scanner := (Table{Source: source.Text(head), Separator: separator}).Scan(); scanner.Next(); {
		row := scanner.Row()
		if row.Extent() == 0 || bytes.HasPrefix(row.Cells[0], []byte("# ")) {
			continue
		}
		width := len(row.Cells)
		if s.rows++; s.rows == 1 {
			s.first = width
		}
		if width > 1 {
			s.split++
			widths[width]++
			s.alike = max(s.alike, widths[width])
		}
		if separator == ' ' && s.rows > 1 {
			for _, text := range row.Cells {
				if s.cells++; parser.Read(text).Class != cell.Text {
					s.numbers++
				}
			}
		}
	}
	return s
}
