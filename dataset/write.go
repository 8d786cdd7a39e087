package dataset

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
	"github.com/bayesrank/bayesrank/rank"
)

// WriteRankings writes data as CSV with a column per item and a line per row.
// Ties are written as 1,2,2,4 and unranked items as empty cells, so gaps and
// subsets must be read back with [Options.Unranked] set. Columns for ids,
// counts, weights and covariates are written only if the data have them.
// Pairwise preferences have no such form, and are an error.
func WriteRankings(w io.Writer, data *rank.Data) error {
	if slices.Contains(data.Kinds(), rank.Pairs) {
		return errors.New("pairwise preferences cannot be written as rankings")
	}
	rows := data.Rows
	if len(rows) == 0 {
		for i := range data.Observations {
			rows = append(rows, rank.Row{Observation: i, Count: data.Observations[i].Count})
		}
	}
	withID := slices.ContainsFunc(rows, func(row rank.Row) bool { return row.ID != "" })
	withCount := slices.ContainsFunc(rows, func(row rank.Row) bool { return row.Count != 1 })
	withWeight := data.Weighted()

	out := csv.NewWriter(w)
	var record []string
	write := func(id string, ranks []string, count, weight string, covariate func(rank.Covariate) string) error {
		record = record[:0]
		if withID {
			record = append(record, id)
		}
		record = append(record, ranks...)
		if withCount {
			record = append(record, count)
		}
		if withWeight {
			record = append(record, weight)
		}
		for _, c := range data.Covariates {
			record = append(record, covariate(c))
		}
		return out.Write(record)
	}
	err := write(freeHeading(data, "id", "assessor id"), data.Items, freeHeading(data, "count", "number of assessors"),
		freeHeading(data, "weight", "survey weight"), func(c rank.Covariate) string { return c.Name })
	ranks := make([]string, len(data.Items))
	for i := 0; i < len(rows) && err == nil; i++ {
		row := rows[i]
		o := &data.Observations[row.Observation]
		spellRanks(ranks, o)
		err = write(row.ID, ranks, strconv.Itoa(row.Count), strconv.FormatFloat(o.Weight, 'g', -1, 64),
			func(c rank.Covariate) string { return c.Values[row.Observation] })
	}
	out.Flush()
	return out.Error()
}

// freeHeading returns usual, unless an item or covariate has that name.
func freeHeading(data *rank.Data, usual, other string) string {
	if slices.ContainsFunc(data.Items, func(item string) bool { return cell.Word(item) == usual }) ||
		slices.ContainsFunc(data.Covariates, func(c rank.Covariate) bool { return cell.Word(c.Name) == usual }) {
		return other
	}
	return usual
}

func spellRanks(ranks []string, o *rank.Observation) {
	clear(ranks)
	if o.Blank() {
		// An empty row would not be read back as an assessor; a tie of all items says as little.
		for item := range ranks {
			ranks[item] = "1"
		}
	}
	placed := 0
	for group := range o.Groups() {
		for _, item := range group {
			ranks[item] = strconv.Itoa(o.Position(placed) + 1)
		}
		placed += len(group)
	}
}
