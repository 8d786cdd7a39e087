// Package dataset reads rankings from files.
package dataset

import (
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/bayesrank/bayesrank/rank"
)

const (
	formatCSV     = "csv"
	formatXLSX    = "xlsx"
	formatPrefLib = "preflib"
	formatBLT     = "blt"
)

// Read reads the file at path, or standard input if path is "-".
func Read(path string, options Options) (*rank.Data, *Report, error) {
	if path == "-" {
		return ReadFrom(os.Stdin, "standard input", options)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, &Error{File: path, Problem: "the file cannot be opened", Cure: "check the path", cause: err}
	}
	defer file.Close()
	return ReadFrom(file, path, options)
}

// ReadFrom is like [Read], for any reader. Errors call the input name.
func ReadFrom(r io.Reader, name string, options Options) (*rank.Data, *Report, error) {
	options, err := options.normalized()
	if err != nil {
		return nil, nil, err
	}
	hash := sha256.New()
	records, err := csv.NewReader(io.TeeReader(r, hash)).ReadAll()
	if err != nil || len(records) < 2 {
		return nil, nil, &Error{File: name, Problem: "it is not a table of rankings", cause: err}
	}
	report := &Report{Format: formatCSV, Layout: Rankings, Rows: len(records) - 1, Checksum: fmt.Sprintf("sha256:%x", hash.Sum(nil))}
	var columns []int
	count, id := -1, -1
	for i, heading := range records[0] {
		switch strings.ToLower(heading) {
		case "count":
			count, report.Count = i, heading
		case "id", "assessor":
			id, report.ID = i, heading
		default:
			columns, report.Items = append(columns, i), append(report.Items, heading)
		}
	}
	builder := rank.NewBuilder(report.Items)
	for line, record := range records[1:] {
		fail := func(err error) *Error { return &Error{File: name, Line: line + 2, Problem: err.Error()} }
		positions := make([]int, len(columns))
		for item, column := range columns {
			if positions[item] = rank.Unranked; record[column] == "" {
				report.Unranked = Below
				continue
			}
			if positions[item], err = strconv.Atoi(record[column]); err != nil {
				return nil, nil, fail(err)
			}
			positions[item]--
		}
		o, err := rank.NewGaps(positions)
		if err == nil && count >= 0 {
			o.Count, err = strconv.Atoi(record[count])
		}
		rowID := ""
		if id >= 0 {
			rowID = record[id]
		}
		if err == nil {
			err = builder.Add(rowID, o)
		}
		if err != nil {
			return nil, nil, fail(err)
		}
	}
	data := builder.Data()
	report.Assessors = data.Assessors()
	for _, kind := range data.Kinds() {
		k := KindCount{Kind: kind.String()}
		for _, o := range data.Observations {
			if o.Kind() == kind {
				k.Assessors += o.Count
			}
		}
		report.Kinds = append(report.Kinds, k)
	}
	options.Layout, options.Items, options.Count, options.ID, options.Unranked = Rankings, report.Items, report.Count, report.ID, report.Unranked
	report.Options = options
	return data, report, nil
}
