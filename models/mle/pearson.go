package mle

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/rank"
)

// A table is the set of answers of one shape. Exactly one of them agrees with
// any ranking, so their probabilities sum to one.
type table struct {
	cells, mass float64
	// given is the probability of the answers that occur.
	given float64
}

// pearson compares the data with the counts expected from the log probability of
// each observation. Answers that nobody gave add their expected count to the sum.
func pearson(data *rank.Data, logs []float64, freeParameters int) *models.Pearson {
	type cell struct {
		table             *table
		answer            string
		mass, probability float64
	}
	var tables []*table
	var cells []cell
	tableOf, cellOf := map[string]*table{}, map[string]int{}
	for i := range data.Observations {
		o := &data.Observations[i]
		key, count := shape(o)
		t := tableOf[key]
		if t == nil {
			t = &table{cells: count}
			tableOf[key], tables = t, append(tables, t)
		}
		t.mass += o.Mass()
		// Equal answers are separate observations if weights or covariates differ.
		text := answer(o, data.Items)
		if at, seen := cellOf[text]; seen && cells[at].table == t {
			cells[at].mass += o.Mass()
			continue
		}
		cellOf[text], cells = len(cells), append(cells, cell{t, text, o.Mass(), math.Exp(logs[i])})
		t.given += math.Exp(logs[i])
	}

	result := &models.Pearson{}
	sum, df, dense := 0.0, -float64(freeParameters), !data.Weighted()
	for _, c := range cells {
		expected := c.table.mass * c.probability
		residual := (c.mass - expected) / math.Sqrt(expected)
		sum += residual * residual
		dense = dense && expected >= 1
		result.Residuals = append(result.Residuals, models.Residual{
			Answer: c.answer, Observed: models.Some(c.mass), Expected: models.Some(expected), Residual: models.Some(residual),
		})
	}
	for _, t := range tables {
		sum += t.mass * max(1-t.given, 0)
		df += t.cells - 1
		dense = dense && (t.mass >= 5*t.cells || t.cells == 1)
	}
	result.SumOfSquares = models.Some(sum)
	if dense && df >= 1 {
		result.DF, result.PValue = int(df), models.Some(distuv.ChiSquared{K: df}.Survival(sum))
	}
	largest := slices.Clone(result.Residuals)
	slices.SortStableFunc(largest, func(a, b models.Residual) int {
		return cmp.Compare(math.Abs(b.Residual.Float()), math.Abs(a.Residual.Float()))
	})
	result.Largest = slices.Clone(largest[:min(len(largest), 10)])
	return result
}

// shape returns a key for the table that o belongs to, and its number of cells.
func shape(o *rank.Observation) (key string, cells float64) {
	numbers, choices := []int{int(o.Kind()), len(o.Listed())}, o.Size()
	switch o.Kind() {
	case rank.Gaps:
		for i := range o.Listed() {
			numbers = append(numbers, o.Position(i))
		}
	case rank.Subset:
		numbers, choices = append(numbers, slices.Sorted(slices.Values(o.Listed()))...), len(o.Listed())
	}
	cells = 1
	for group := range o.Groups() {
		if o.Tied() {
			numbers = append(numbers, len(group))
		}
		for k := range group {
			cells, choices = cells*float64(choices)/float64(k+1), choices-1
		}
	}
	var bytes []byte
	for _, number := range numbers {
		bytes = binary.AppendUvarint(bytes, uint64(number))
	}
	return string(bytes), cells
}

// answer writes an observation for people to read.
func answer(o *rank.Observation, items []string) string {
	var parts []string
	for group := range o.Groups() {
		part := strings.Join(rank.Ordering(group).Names(items), " = ")
		if o.Kind() == rank.Gaps {
			part = fmt.Sprintf("%s (rank %d)", part, o.Position(len(parts))+1)
		}
		parts = append(parts, part)
	}
	switch {
	case o.Blank():
		return "(blank)"
	case o.Kind() == rank.TopK:
		parts = append(parts, "(the rest)")
	}
	return strings.Join(parts, " > ")
}
