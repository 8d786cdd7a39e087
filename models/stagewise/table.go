package stagewise

import "math/bits"

// A table has a number for each stage and each mistake that is possible in it.
// Stages are numbered from zero here, so rows[j] has n−j cells.
type table struct {
	rows  [][]float64
	cells []float64
}

func newTable(items int) table { return tableOver(items, make([]float64, tableSize(items))) }

func tableSize(items int) int { return items*(items+1)/2 - 1 }

func tableOver(items int, cells []float64) table {
	t := table{rows: make([][]float64, items-1), cells: cells}
	for stage := range t.rows {
		t.rows[stage], cells = cells[:items-stage], cells[items-stage:]
	}
	return t
}

// A set holds up to MaxItems items.
type set struct{ low, high uint64 }

// only returns the set of one item. A shift by 64 or more gives zero.
func only(item int) set { return set{1 << uint(item), 1 << uint(item-64)} }

func everything(items int) (s set) {
	for item := range items {
		s = s.with(only(item))
	}
	return s
}

func (s set) with(t set) set    { return set{s.low | t.low, s.high | t.high} }
func (s set) without(t set) set { return set{s.low &^ t.low, s.high &^ t.high} }
func (s set) meets(t set) bool  { return s.low&t.low|s.high&t.high != 0 }
func (s set) size() int         { return bits.OnesCount64(s.low) + bits.OnesCount64(s.high) }

// shared returns the number of items in both sets.
func (s set) shared(t set) int { return set{s.low & t.low, s.high & t.high}.size() }
