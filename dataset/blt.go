package dataset

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
	"github.com/bayesrank/bayesrank/dataset/internal/source"
)

var (
	bltHeader = regexp.MustCompile(`^(\d{1,9})\s+\d+$`)
	bltNames  = regexp.MustCompile(`"(?:[^"]|"")*"`)
	bltTie    = regexp.MustCompile(`\s*=\s*`)
)

// nextBLTLine moves to the next line that holds more than a comment.
func nextBLTLine(lines *source.Lines) ([]byte, bool) {
	for {
		text, ok := nextLine(lines)
		if ok && text[0] != '"' {
			text, _, _ = bytes.Cut(text, []byte("#"))
		}
		if text = cell.Trim(text); !ok || len(text) > 0 {
			return text, ok
		}
	}
}

func isBLT(src *source.Source, extension string) bool {
	lines := src.Lines()
	first, ok := nextBLTLine(lines)
	if !bltHeader.Match(first) || extension == ".blt" {
		return ok && extension == ".blt"
	}
	second, ok := nextBLTLine(lines)
	return ok && (second[0] == '-' || len(bytes.Fields(second)) > 2 && bytes.HasSuffix(second, []byte("0")))
}

// readBLT reads the ballot format of Hill, Wichmann and Woodall: the numbers of
// candidates and seats; withdrawn candidates as negative numbers; a line per
// ballot, of a weight, the candidates and 0; a lone 0; the names; and a title.
func readBLT(c *collector, src *source.Source) error {
	names, withdrawn, err := readBLTCandidates(src)
	if err != nil {
		return err
	}
	numbers := countTo(len(names))
	names = c.distinctNames(names, numbers)
	var gone []string
	for _, number := range withdrawn {
		if !slices.ContainsFunc(c.options.Items, func(name string) bool { return cell.Fold(name) == cell.Fold(names[number-1]) }) {
			gone = append(gone, names[number-1])
		}
	}
	if len(gone) > 0 {
		c.note("Left out as withdrawn: %s.", cell.List(gone))
	}
	if err := c.start(names, selection{items: c.options.Items, exclude: slices.Concat(c.options.Exclude, gone)}, Below); err != nil {
		return err
	}
	ballots := newOrderParser(numbers)
	lines := src.Lines()
	nextBLTLine(lines)
	for text, ok := nextBLTLine(lines); ok && string(text) != "0"; text, ok = nextBLTLine(lines) {
		if text[0] == '-' {
			continue
		}
		who, bad := ballots.readBLT(text)
		if who.line = lines.Number; bad != nil {
			err = c.reject(bad.at(who.line))
		} else {
			err = c.addAnswer(who, ballots.entries)
		}
		if err != nil {
			return err
		}
	}
	return lines.Err()
}

// readBLTCandidates reads all but the ballots.
func readBLTCandidates(src *source.Source) (names []string, withdrawn []int, err error) {
	lines := src.Lines()
	text, _ := nextBLTLine(lines)
	match := bltHeader.FindSubmatch(text)
	if match == nil {
		return nil, nil, problem("%s is not the first line of a BLT file", cell.Quote(string(text))).at(lines.Number).cure(`give the numbers of candidates and seats, like "5 1"`)
	}
	n, _ := strconv.Atoi(string(match[1]))
	if n > maxItems {
		return nil, nil, tooManyItems().at(lines.Number)
	}
	for ballots := false; ; {
		text, ok := nextBLTLine(lines)
		if !ok || text[0] == '"' {
			return nil, nil, problem("the ballots do not end with a line that holds only 0").at(lines.Number).cure("check that the file is whole")
		}
		if string(text) == "0" {
			break
		}
		if text[0] != '-' {
			ballots = true
			continue
		}
		for field := range bytes.FieldsSeq(text) {
			number, _ := strconv.Atoi(string(field))
			if ballots || number >= 0 || number < -n {
				return nil, nil, problem("%s does not withdraw one of the %d candidates", cell.Quote(string(field)), n).at(lines.Number).
					cure("list withdrawn candidates as negative numbers, before the ballots")
			}
			if !slices.Contains(withdrawn, -number) {
				withdrawn = append(withdrawn, -number)
			}
		}
	}
	for len(names) < n {
		text, ok := nextBLTLine(lines)
		if !ok {
			return nil, nil, problem("the file names %d of its %d candidates", len(names), n).at(lines.Number).cure("give each name in quotes, after the ballots")
		}
		names = append(names, bltNamesOn(string(text), n-len(names))...)
	}
	return names[:n], withdrawn, lines.Err()
}

// bltNamesOn returns the names on a line: all that are quoted if they are all
// that are still wanted, and otherwise the first, since a party may follow it.
func bltNamesOn(line string, wanted int) []string {
	quoted := bltNames.FindAllString(line, -1)
	if len(quoted) == 0 || line[0] != '"' {
		return []string{line}
	}
	if len(quoted) < wanted {
		quoted = quoted[:1]
	}
	for i, name := range quoted {
		quoted[i] = strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
	}
	return quoted
}

// readBLT reads "(id) 3 1 2=4 - 5 0", where "-" is a skipped rank.
func (p *orderParser) readBLT(text []byte) (assessor, *Error) {
	p.begin()
	who := assessor{count: 1, weight: 1}
	if id, rest, found := bytes.Cut(text, []byte(")")); found && text[0] == '(' {
		who.id, text = string(id[1:]), rest
	}
	if bytes.IndexByte(text, '=') >= 0 {
		text = bltTie.ReplaceAll(text, []byte("="))
	}
	fields := bytes.Fields(text)
	if len(fields) < 2 || string(fields[len(fields)-1]) != "0" {
		return who, problem("the ballot does not end with 0").cure("write a count, the candidates and 0")
	}
	weight, err := strconv.ParseFloat(string(fields[0]), 64)
	switch {
	case err != nil || !(weight >= 0 && weight < 1e9):
		return who, problem("%s is not a count of ballots", cell.Quote(string(fields[0]))).cure("correct it")
	case weight == math.Trunc(weight):
		who.count = int(weight)
	default:
		who.weight = weight
	}
	skipped := 0
	for _, field := range fields[1 : len(fields)-1] {
		if string(field) == "-" {
			skipped++
			continue
		}
		rank := len(p.entries) + skipped + 1
		for candidate := range bytes.SplitSeq(field, []byte("=")) {
			if bad := p.add(candidate, rank); bad != nil {
				return who, bad
			}
		}
	}
	return who, nil
}
