package lop

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

// A pool holds distinct orders that tie for the lowest cost found.
type pool struct {
	problem  *Problem
	capacity int
	cost     int64
	orders   []rank.Ordering
	held     map[string]bool
	// spread counts the orders whose neighbours have been tried.
	spread int
}

func newPool(p *Problem, capacity int) *pool {
	return &pool{problem: p, capacity: capacity, cost: math.MaxInt64, held: map[string]bool{}}
}

func (p *pool) full() bool { return len(p.orders) >= p.capacity }

// cutoff returns the highest cost that the pool would still accept.
func (p *pool) cutoff() int64 {
	if p.full() {
		return p.cost - p.problem.Tolerance - 1
	}
	return p.cost + p.problem.Tolerance
}

// offer keeps a copy of the order if it is new and no worse than the rest.
func (p *pool) offer(order rank.Ordering, cost int64) {
	if cost < p.cost-p.problem.Tolerance {
		p.cost, p.orders, p.spread = cost, nil, 0
		clear(p.held)
	}
	if cost > p.cutoff() {
		return
	}
	key := make([]byte, 0, 2*len(order))
	for _, item := range order {
		key = binary.AppendUvarint(key, uint64(item))
	}
	if !p.held[string(key)] {
		p.held[string(key)] = true
		p.orders = append(p.orders, slices.Clone(order))
	}
}

// addNeighbours adds every order that moves of one item reach at no cost. Where
// optima abound this fills the pool, and the search then need not look for ties.
func (p *pool) addNeighbours(stop func() bool) (work int64) {
	n := p.problem.n
	for p.spread < len(p.orders) && !p.full() && !stop() {
		order := slices.Clone(p.orders[p.spread])
		p.spread++
		start := p.problem.cost(order)
		for from, item := range order {
			row := p.problem.row(item)
			for _, step := range [...]int{-1, 1} {
				cost := start
				for to := from + step; to >= 0 && to < n; to += step {
					if cost += int64(step) * row[order[to]]; cost <= p.cutoff() {
						order.Shift(from, to)
						p.offer(order, cost)
						order.Shift(to, from)
						work += int64(4 * n)
					}
				}
			}
		}
		work += int64(2 * n * n)
	}
	return work
}
