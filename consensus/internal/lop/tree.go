package lop

import (
	"cmp"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

const (
	// treeLimit is the most items for which the relaxation fits in memory with ease.
	treeLimit = 1000
	// openPairs limits memory: once the open nodes times the pairs exceed it,
	// the search goes depth first and not to the lowest bound.
	openPairs = 8 << 20
	// stateBytes is the most memory for the saved states of open nodes.
	stateBytes = 200 << 20
	// A round solves nodes with about roundPairs pairs in all, side by side.
	roundPairs                  = 1 << 19
	narrowestRound, widestRound = 3, 64
	// visitWork is the work after which a node is put back, so that limits and
	// progress are looked at often.
	visitWork = 30_000_000
	// sweepsPerCheck is how often the bound is taken and cuts are renewed.
	sweepsPerCheck = 10
	// A node is split once a check, or rootPatience checks at the root, closed
	// less than a stallRatio-th of the gap that is left.
	stallRatio   = 7
	rootPatience = 8
)

// A node is the set of orders that extend a partial order.
type node struct {
	above bitMatrix
	start *state
	// bound is a lower bound, times the model's stride.
	bound int64
	// history holds the latest bounds of the relaxation, to tell when it stalls.
	history []int64
	root    bool
}

// A tree is a branch-and-cut search.
type tree struct {
	*model
	// open has the next node last.
	open    []*node
	workers []*relaxation
}

// A visit is what solving a node gave.
type visit struct {
	children []*node
	found    []candidate
	work     int64
}

func newTree(p *Problem, good rank.Ordering, bound int64) *tree {
	m := newModel(p, good)
	root := &node{above: newBitMatrix(p.n), start: &state{centre: make([]int32, len(m.costs))}, bound: bound * m.stride, root: true}
	return &tree{model: m, open: []*node{root}, workers: make([]*relaxation, widestRound)}
}

// bound returns a lower bound on the cost of the orders in the open nodes.
func (t *tree) bound() int64 {
	if len(t.open) == 0 {
		return math.MaxInt64
	}
	lowest := slices.MinFunc(t.open, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	return (lowest.bound + t.stride - 1) / t.stride
}

// grow solves one round of nodes, all against the cutoff at its start.
func (t *tree) grow(found *pool, run *runner) (work int64) {
	cutoff := found.cutoff() * t.stride
	t.open = slices.DeleteFunc(t.open, func(n *node) bool { return n.bound > cutoff })
	width := min(len(t.open), widestRound, max(narrowestRound, roundPairs/len(t.costs)))
	round := slices.Clone(t.open[len(t.open)-width:])
	t.open = slices.Delete(t.open, len(t.open)-width, len(t.open))
	visits := make([]visit, width)
	run.each(width, 300*len(t.costs), func(worker, i int) {
		if t.workers[worker] == nil {
			t.workers[worker] = newRelaxation(t.model)
		}
		visits[i] = t.workers[worker].visit(round[i], cutoff, run.stopped)
	})
	for _, v := range visits {
		work += v.work
		t.open = append(t.open, v.children...)
		for _, c := range v.found {
			found.offer(c.order, c.cost)
		}
	}
	if len(t.open)*len(t.costs) < openPairs {
		slices.SortStableFunc(t.open, func(a, b *node) int { return cmp.Compare(b.bound, a.bound) })
	}
	t.shareStates()
	return work
}

// shareStates makes the nodes that will wait longest share one saved state, if
// their own take too much memory. Any state is a valid start for any node.
func (t *tree) shareStates() {
	var last *state
	size := 0
	for _, n := range slices.Backward(t.open) {
		if size > stateBytes {
			n.start = last
		} else if n.start != last {
			last = n.start
			size += 4*len(last.centre) + 24*len(last.cuts)
		}
	}
}

// visit raises the node's bound until it passes the cutoff, or rises too slowly
// to get there; then it splits the node. The cutoff is times the stride.
func (r *relaxation) visit(n *node, cutoff int64, stop func() bool) (v visit) {
	r.work = 0
	defer func() { v.work += r.work }()
	r.load(n.above, n.start)
	for stalled := false; !stalled; {
		if len(r.free) == 0 {
			order := r.rounded()
			return visit{found: []candidate{{order, r.problem.cost(order)}}}
		}
		if r.work > visitWork || stop() {
			n.start = r.save()
			v.children = []*node{n}
			break
		}
		for range sweepsPerCheck {
			r.sweep()
		}
		bound := r.bound()
		if n.bound = max(n.bound, bound); n.bound > cutoff || !r.fix(cutoff-bound) {
			return v
		}
		r.separate(stop)
		stalled = n.stalls(bound, cutoff) && len(r.free) > 0
	}
	rounded, work := r.problem.descend(r.rounded(), stop)
	v.found, v.work = []candidate{rounded}, work
	if v.children == nil {
		v.children = r.split(n)
	}
	return v
}

// stalls records a bound, and reports whether the last few closed too little of
// the gap to the cutoff. The root is more patient, since all nodes start from it.
func (n *node) stalls(bound, cutoff int64) bool {
	window := 1
	if n.root {
		window = rootPatience
	}
	if len(n.history) > 0 {
		bound = max(bound, n.history[len(n.history)-1])
	}
	n.history = append(n.history, bound)
	if len(n.history) <= window {
		return false
	}
	n.history = n.history[len(n.history)-window-1:]
	return bound-n.history[0] <= (cutoff-bound)/stallRatio
}

// split returns the two nodes that decide one free pair each way.
func (r *relaxation) split(n *node) []*node {
	f, start := r.branchPair(), r.save()
	other := bitMatrix{n.above.words, slices.Clone(n.above.cells)}
	other.join(int(f.j), int(f.i))
	n.above.join(int(f.i), int(f.j))
	return []*node{{above: other, start: start, bound: n.bound}, {above: n.above, start: start, bound: n.bound}}
}
