// Package lop solves the linear ordering problem: put items in the order that
// goes against the least total majority margin.
//
// All arithmetic is on integers, so a lower bound is a proof and no result
// depends on rounding or on the number of threads.
package lop

import (
	"cmp"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

// A Problem holds the majority margins among some items, as whole numbers.
type Problem struct {
	n int
	// margins[a*n+b] is by how much a beats b; it is antisymmetric.
	margins []int64
	Scale
}

// NewProblem returns the problem of ordering the given items, which it
// renumbers from zero.
func NewProblem(counts [][]float64, items []int) *Problem {
	n := len(items)
	p := &Problem{n: n, margins: make([]int64, n*n)}
	p.Scale = NewScale(func(yield func(float64)) {
		for i, a := range items {
			for _, b := range items[:i] {
				yield(Margin(counts, a, b))
			}
		}
	})
	for i, a := range items {
		for j, b := range items[:i] {
			margin := p.Units(Margin(counts, a, b))
			p.margins[i*n+j], p.margins[j*n+i] = margin, -margin
		}
	}
	return p
}

// Margin returns by how much a beats b.
func Margin(counts [][]float64, a, b int) float64 {
	return Difference(counts[a][b], counts[b][a])
}

// Difference returns x − y for two sums of weights, or zero if they differ by
// no more than the rounding of such sums.
func Difference(x, y float64) float64 {
	difference := x - y
	if math.Abs(difference) <= roundingError*(x+y) && (x != math.Trunc(x) || y != math.Trunc(y)) {
		return 0
	}
	return difference
}

func (p *Problem) row(item int) []int64 { return p.margins[item*p.n : (item+1)*p.n] }

// cost returns the sum of the margins that the order goes against.
func (p *Problem) cost(order rank.Ordering) int64 {
	var total int64
	for i, item := range order {
		row := p.row(item)
		for _, above := range order[:i] {
			total += max(row[above], 0)
		}
	}
	return total
}

// sortedBy returns the items by falling sum of score(margin) over their opponents.
func (p *Problem) sortedBy(score func(margin int64) int64) rank.Ordering {
	totals := make([]int64, p.n)
	for item := range totals {
		for _, margin := range p.row(item) {
			totals[item] += score(margin)
		}
	}
	return byFalling(totals)
}

func (p *Problem) bordaOrder() rank.Ordering {
	return p.sortedBy(func(margin int64) int64 { return margin })
}

func byFalling(scores []int64) rank.Ordering {
	order := rank.Identity(len(scores))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return order
}
