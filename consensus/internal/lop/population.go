package lop

import (
	"cmp"
	"slices"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

const (
	populationSize = 24
	// staleLimit is how many generations may add no member before a restart.
	staleLimit = 6
)

// A population is a memetic search, after Schiavinotto and Stützle (2004): local
// optima under insertion are crossed, and each child descends to a new one.
type population struct {
	problem *Problem
	stream  *random.Stream
	// members have distinct costs, in increasing order.
	members []candidate
	stale   int
}

func (g *population) patience() int { return 6 }

// improve runs one generation and offers its children to the pool.
func (g *population) improve(found *pool, run *runner) (work int64, ended bool) {
	children, works := make([]candidate, populationSize/2), make([]int64, populationSize/2)
	for i := range children {
		children[i].order = g.child(found.orders[0])
	}
	run.each(len(children), g.problem.n*g.problem.n*10, func(_, i int) {
		children[i], works[i] = g.problem.descend(children[i].order, run.stopped)
	})
	g.stale++
	for i, child := range children {
		work += works[i]
		found.offer(child.order, child.cost)
		place, taken := slices.BinarySearchFunc(g.members, child, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
		if !taken && place < populationSize {
			g.members = slices.Insert(g.members, place, child)
			g.members = g.members[:min(len(g.members), populationSize)]
			g.stale = 0
		}
	}
	if ended = g.stale >= staleLimit; ended {
		g.members, g.stale = nil, 0
	}
	return work, ended
}

// child returns one member with a random half of its items put in the order of
// another. Until there are enough members, it shuffles that half of best.
func (g *population) child(best rank.Ordering) rank.Ordering {
	n := g.problem.n
	mother, father := best, rank.Identity(n)
	if len(g.members) < populationSize*3/4 {
		g.stream.Shuffle(father)
	} else {
		mother = g.members[g.stream.IntN(len(g.members))].order
		father = g.members[g.stream.IntN(len(g.members))].order
	}
	chosen := make([]bool, n)
	for item := range chosen {
		chosen[item] = g.stream.Uint64()&1 == 0
	}
	child, next := slices.Clone(mother), 0
	for position, item := range child {
		if chosen[item] {
			for !chosen[father[next]] {
				next++
			}
			child[position] = father[next]
			next++
		}
	}
	return child
}
