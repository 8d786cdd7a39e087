// Package weakorder finds the best ranking with ties, given for each pair of
// items a cost for each of its three states: ahead, tied and behind.
package weakorder

import (
	"slices"

	"github.com/bayesrank/bayesrank/consensus/internal/lop"
)

// An Order lists groups of tied items, best first. Each group is sorted.
type Order [][]int

// Costs gives what it costs to put a ahead of b, and to tie them.
type Costs func(a, b int) (ahead, tied float64)

// A Problem holds the costs among some items as whole numbers, less the lowest
// of each pair's three. So zero is a lower bound.
type Problem struct {
	n           int
	ahead, tied [][]int64
	lop.Scale
}

// NewProblem returns the problem of ranking the given items, which it renumbers from zero.
func NewProblem(costs Costs, items []int) *Problem {
	excess := func(a, b int) (float64, float64) {
		if a == b {
			return 0, 0
		}
		ahead, tied := costs(a, b)
		behind, _ := costs(b, a)
		least := min(ahead, tied, behind)
		return lop.Difference(ahead, least), lop.Difference(tied, least)
	}
	p := &Problem{n: len(items)}
	p.Scale = lop.NewScale(func(yield func(float64)) {
		for _, a := range items {
			for _, b := range items {
				ahead, tied := excess(a, b)
				yield(ahead)
				yield(tied)
			}
		}
	})
	for i, a := range items {
		p.ahead, p.tied = append(p.ahead, make([]int64, p.n)), append(p.tied, make([]int64, p.n))
		for j, b := range items {
			ahead, tied := excess(a, b)
			p.ahead[i][j], p.tied[i][j] = p.Units(ahead), p.Units(tied)
		}
	}
	return p
}

// Blocks splits n items into blocks, best first, such that each pair from two
// blocks is strictly cheapest in that order. Every optimum keeps to them.
func Blocks(n int, costs Costs) [][]int {
	return lop.Components(n, func(a, b int) bool {
		ahead, tied := costs(a, b)
		behind, _ := costs(b, a)
		return lop.Difference(behind, min(ahead, tied)) >= 0
	})
}

// Total returns the sum of the costs of all pairs in the order.
func (o Order) Total(costs Costs) float64 {
	total := 0.0
	var above []int
	for _, group := range o {
		for i, item := range group {
			for _, other := range above {
				ahead, _ := costs(other, item)
				total += ahead
			}
			for _, other := range group[:i] {
				_, tied := costs(other, item)
				total += tied
			}
		}
		above = append(above, group...)
	}
	return total
}

func (o Order) clone() Order {
	copied := make(Order, len(o))
	for i, group := range o {
		copied[i] = slices.Clone(group)
	}
	return copied
}
