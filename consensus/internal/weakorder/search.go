package weakorder

import (
	"slices"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// patience is how many kicks for each item may fail in a row before a search ends.
const patience = 100

// Search returns a good order and how far its cost is above the lower bound. It
// is an iterated local search from the start: kick a few items, then move single
// items to their best group or gap. Stop is told the steps taken since it was
// last asked.
func (p *Problem) Search(start rank.Ordering, stream *random.Stream, stop func(steps int64) bool) (Order, float64) {
	w := walker{Problem: p, level: start.Ranking(), changes: make([]int64, 2*p.n+2), renumber: make([]int, 2*p.n+2)}
	w.compact()
	best, bestCost := slices.Clone(w.level), w.cost()
	for failures := 0; failures < patience*p.n; failures++ {
		stopped := false
		for moved := true; moved && !stopped; stopped = stop(int64(3 * p.n * p.n)) {
			moved = w.improve()
		}
		if cost := w.cost(); cost <= bestCost {
			if cost < bestCost {
				failures = 0
			}
			copy(best, w.level)
			bestCost = cost
		}
		if stopped || bestCost == 0 {
			break
		}
		copy(w.level, best)
		for range 2 + stream.IntN(p.n/3+1) {
			w.level[stream.IntN(p.n)] = stream.IntN(slices.Max(best) + 2)
		}
		w.compact()
	}
	order := make(Order, slices.Max(best)/2+1)
	for item, level := range best {
		order[level/2] = append(order[level/2], item)
	}
	return order, float64(bestCost) * p.Unit
}

// A walker keeps groups on the odd levels, so that the even ones are the gaps
// where an item can start a group of its own.
type walker struct {
	*Problem
	level, renumber []int
	changes         []int64
}

func (w *walker) compact() {
	clear(w.renumber)
	for _, level := range w.level {
		w.renumber[level] = 1
	}
	next := 1
	for level, used := range w.renumber {
		w.renumber[level] = next
		next += 2 * used
	}
	for item, level := range w.level {
		w.level[item] = w.renumber[level]
	}
}

// improve moves each item in turn to its best level, and reports whether any moved.
func (w *walker) improve() (moved bool) {
	for item := range w.n {
		clear(w.changes)
		for other, level := range w.level {
			w.changes[level] += w.tied[item][other] - w.ahead[item][other]
			w.changes[level+1] += w.ahead[other][item] - w.tied[item][other]
		}
		for level := 1; level < len(w.changes); level++ {
			w.changes[level] += w.changes[level-1]
		}
		if least := slices.Min(w.changes); least < w.changes[w.level[item]] {
			w.level[item], moved = slices.Index(w.changes, least), true
			w.compact()
		}
	}
	return moved
}

func (w *walker) cost() int64 {
	var total int64
	for a, level := range w.level {
		for b, other := range w.level {
			if level < other {
				total += w.ahead[a][b]
			} else if level == other && a < b {
				total += w.tied[a][b]
			}
		}
	}
	return total
}
