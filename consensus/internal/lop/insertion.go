package lop

import (
	"cmp"
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

// A candidate is an order with its cost.
type candidate struct {
	order rank.Ordering
	cost  int64
}

// bestPlace returns the position to which moving the item at from saves the
// most, or from if no move saves anything.
func (p *Problem) bestPlace(order rank.Ordering, from int) int {
	row, place := p.row(order[from]), from
	var best, change int64
	for to := from - 1; to >= 0; to-- {
		if change -= row[order[to]]; change < best {
			best, place = change, to
		}
	}
	change = 0
	for to := from + 1; to < len(order); to++ {
		if change += row[order[to]]; change < best {
			best, place = change, to
		}
	}
	return place
}

// descend moves single items of order to their best places until no move saves
// anything, or stop says so.
func (p *Problem) descend(order rank.Ordering, stop func() bool) (found candidate, work int64) {
	for settled, from := 0, 0; settled < p.n; from++ {
		if from == p.n {
			if from = 0; stop() {
				break
			}
		}
		settled++
		if to := p.bestPlace(order, from); to != from {
			order.Shift(from, to)
			settled = 0
		}
		work += int64(p.n + 30)
	}
	return candidate{order, p.cost(order)}, work + int64(p.n*p.n/2)
}

// quick is the Quick heuristic of D'Ambrosio, Amodio and Iorio (2015): follow
// one branch of their search tree, putting each item of the start in its best
// place among those before it. The result is the next start, while it improves.
func (p *Problem) quick(start rank.Ordering, stop func() bool) (found candidate, work int64) {
	found = candidate{start, p.cost(start)}
	for !stop() {
		order := slices.Clone(found.order)
		for last := 1; last < p.n; last++ {
			order.Shift(last, p.bestPlace(order[:last+1], last))
		}
		work += int64(p.n * p.n)
		cost := p.cost(order)
		if cost >= found.cost {
			break
		}
		found = candidate{order, cost}
	}
	return found, work
}

// quickStarts returns the items by their majority wins less losses, and the reverse.
func (p *Problem) quickStarts() []rank.Ordering {
	order := p.sortedBy(func(margin int64) int64 { return int64(cmp.Compare(margin, 0)) })
	reversed := slices.Clone(order)
	slices.Reverse(reversed)
	return []rank.Ordering{order, reversed}
}
