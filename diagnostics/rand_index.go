package diagnostics

import (
	"math"
)

// AdjustedRand returns the adjusted Rand index of two clusterings (Hubert and
// Arabie 1985): 1 if they are the same, and near 0 if they are unrelated. Unit
// i has the labels a[i] and b[i], and occurs counts[i] times; nil means once.
// The result is NaN if the lengths differ or there are no units.
func AdjustedRand(a, b []int, counts []float64) float64 {
	if len(a) == 0 || len(a) != len(b) || counts != nil && len(counts) != len(a) {
		return math.NaN()
	}
	var rows, columns, cells tally
	total := 0.0
	for i := range a {
		count := 1.0
		if counts != nil {
			count = counts[i]
		}
		rows.add([2]int{a[i]}, count)
		columns.add([2]int{b[i]}, count)
		cells.add([2]int{a[i], b[i]}, count)
		total += count
	}
	if len(cells.sizes) == len(rows.sizes) && len(cells.sizes) == len(columns.sizes) {
		return 1 // This covers the trivial clusterings, for which the formula is 0/0.
	}
	inA, inB := rows.pairs(), columns.pairs()
	expected := inA * inB / (total * (total - 1) / 2)
	return (cells.pairs() - expected) / ((inA+inB)/2 - expected)
}

// A tally keeps the sizes of groups in order of first appearance, so that sums repeat exactly.
type tally struct {
	index map[[2]int]int
	sizes []float64
}

func (t *tally) add(group [2]int, count float64) {
	at, found := t.index[group]
	if !found {
		if t.index == nil {
			t.index = map[[2]int]int{}
		}
		at, t.index[group], t.sizes = len(t.sizes), len(t.sizes), append(t.sizes, 0)
	}
	t.sizes[at] += count
}

func (t *tally) pairs() float64 {
	sum := 0.0
	for _, size := range t.sizes {
		sum += size * (size - 1) / 2
	}
	return sum
}
