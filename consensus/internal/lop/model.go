package lop

import (
	"math"
	"math/bits"

	"github.com/bayesrank/bayesrank/rank"
)

const (
	// one is the fixed-point number 1.
	one = 1 << 36
	// typicalStep is how far a typical cost moves x in one proximal step.
	typicalStep = 3 * one
	// largestTotal keeps the sum of all costs far from overflow.
	largestTotal = 1 << 57
)

// A model is the problem as a 0-1 programme. Items are renumbered along a good
// order, and for i < j, x[pair(i, j)] is 1 if j goes above i:
//
//	minimise offset + Σ cost·x  such that  0 ≤ x_ij + x_jk − x_ik ≤ 1 for i < j < k.
type model struct {
	problem *Problem
	// items leads from the new numbers back to the problem's.
	items  rank.Ordering
	costs  []int64
	offset int64
	// stride is the factor on all costs and bounds. It sets the step length of
	// the proximal method, which moves x by its reduced cost.
	stride int64
}

func pair(i, j int) int { return j*(j-1)/2 + i }

func newModel(p *Problem, items rank.Ordering) *model {
	m := &model{problem: p, items: items, costs: make([]int64, 0, pair(0, p.n))}
	var total, lengths, count int64
	for j, lower := range items {
		for _, upper := range items[:j] {
			margin := p.row(upper)[lower]
			m.costs = append(m.costs, margin)
			if size := max(margin, -margin); size != 0 {
				total += size
				lengths += int64(bits.Len64(uint64(size)))
				count++
			}
		}
	}
	// A geometric mean, since a few huge margins must not make the rest crawl.
	typical := math.Exp2(float64(lengths) / float64(max(count, 1)))
	m.stride = max(1, min(int64(typicalStep/typical), largestTotal/max(total, 1)))
	for i := range m.costs {
		m.costs[i] *= m.stride
	}
	m.offset = p.cost(items) * m.stride
	return m
}

// A cut is the two 3-cycle constraints on a triple, with their multiplier: it
// is positive if the upper one binds, and negative if the lower one does.
type cut struct {
	ij, jk, ik, triple uint32
	multiplier         int64
}

// newCut returns the cut on three items, of which the first two are in order.
func newCut(a, b, c int) cut {
	i, k := min(a, c), max(b, c)
	j := a + b + c - i - k
	return cut{ij: uint32(pair(i, j)), jk: uint32(pair(j, k)), ik: uint32(pair(i, k)), triple: uint32(k*(k-1)*(k-2)/6 + pair(i, j))}
}
