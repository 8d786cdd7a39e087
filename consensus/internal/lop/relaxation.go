package lop

import (
	"math/bits"
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

// A relaxation bounds the orders that extend a partial order.
//
// For any multipliers y, with reduced costs r = cost + Aᵀy, every such order
// costs at least offset − Σ max(y, 0) + Σ min(r·x), the last over the values
// left to each x. So the bound is valid however roughly y is optimised. Here
// that is by the proximal method of multipliers: coordinate ascent on y with
// x = clip(centre − r), and after each sweep the centre moves to x. Unlike the
// simplex method it has no basis to factorise, and a sweep is linear in the cuts.
type relaxation struct {
	*model
	above bitMatrix
	cuts  []cut
	// point is centre − r. Fixed pairs have a centre far outside [0, 1].
	centre, point []int64
	free          []freePair
	fixed         []uint32
	// shares[a*n+b] is how far x puts a above b, out of shareOne.
	shares []int32
	inUse  []uint64
	work   int64
}

// A freePair is two items, i < j, whose order is open.
type freePair struct {
	index uint32
	i, j  uint16
}

const (
	// pinned is a centre so far out that no reduced cost brings x off its bound.
	pinned     = 1 << 61
	shareShift = 16
	shareOne   = one >> shareShift
)

func newRelaxation(m *model) *relaxation {
	n := m.problem.n
	return &relaxation{
		model: m, centre: make([]int64, len(m.costs)), point: make([]int64, len(m.costs)),
		shares: make([]int32, n*n), inUse: make([]uint64, n*n*n/6/64+1),
	}
}

func clip(x int64) int64 { return min(max(x, 0), one) }

// load starts from a saved state, under a partial order that it will extend.
func (r *relaxation) load(above bitMatrix, from *state) {
	r.above, r.cuts = above, append(r.cuts[:0], from.cuts...)
	r.free, r.fixed = r.free[:0], r.fixed[:0]
	for j := range r.problem.n {
		for i := range j {
			p := pair(i, j)
			r.centre[p] = int64(from.centre[p]) << shareShift
			r.point[p] = r.centre[p] - r.costs[p]
			r.free = append(r.free, freePair{uint32(p), uint16(i), uint16(j)})
		}
	}
	for _, c := range r.cuts {
		r.shift(&c, c.multiplier)
	}
	r.work += int64(4 * (len(r.costs) + len(r.cuts)))
	r.pin()
}

// A state is what a relaxation needs to go on where another stopped.
type state struct {
	centre []int32
	cuts   []cut
}

func (r *relaxation) save() *state {
	s := &state{centre: make([]int32, len(r.centre)), cuts: slices.Clone(r.cuts)}
	for p, x := range r.centre {
		s.centre[p] = int32(clip(x) >> shareShift)
	}
	return s
}

// shift accounts for a change in the cut's multiplier.
func (r *relaxation) shift(c *cut, change int64) {
	r.point[c.ij] -= change
	r.point[c.jk] -= change
	r.point[c.ik] += change
}

// pin takes the pairs that the partial order has decided out of the free ones.
func (r *relaxation) pin() {
	n, free := r.problem.n, r.free[:0]
	r.work += int64(3 * len(r.free))
	for _, f := range r.free {
		i, j := int(f.i), int(f.j)
		centre, share := int64(pinned), int32(shareOne)
		if r.above.has(i, j) {
			centre, share = -pinned, 0
		} else if !r.above.has(j, i) {
			free = append(free, f)
			continue
		}
		r.point[f.index] += centre - r.centre[f.index]
		r.centre[f.index] = centre
		r.shares[j*n+i], r.shares[i*n+j] = share, shareOne-share
		r.fixed = append(r.fixed, f.index)
	}
	r.free = free
}

// sweep updates each multiplier once, and then the centre. A cut has three
// variables, so a third of its violation is the longest step that cannot overshoot.
func (r *relaxation) sweep() {
	const third = 85 // out of 256
	point, centre := r.point, r.centre
	for i := range r.cuts {
		c := &r.cuts[i]
		ij, jk, ik := point[c.ij], point[c.jk], point[c.ik]
		ascent := c.multiplier + (clip(ij)+clip(jk)-clip(ik))*third>>8
		next := min(ascent, 0) + max(ascent-one*third>>8, 0)
		change := next - c.multiplier
		c.multiplier = next
		point[c.ij], point[c.jk], point[c.ik] = ij-change, jk-change, ik+change
	}
	for _, f := range r.free {
		x := clip(point[f.index])
		point[f.index] += x - centre[f.index]
		centre[f.index] = x
	}
	r.work += int64(3*len(r.cuts) + len(r.free))
}

func (r *relaxation) reducedCost(p uint32) int64 { return r.centre[p] - r.point[p] }

// bound returns the lower bound, times the stride.
func (r *relaxation) bound() int64 {
	total := r.offset
	for i := range r.cuts {
		total -= max(r.cuts[i].multiplier, 0)
	}
	for _, f := range r.free {
		total += min(r.reducedCost(f.index), 0)
	}
	for _, p := range r.fixed {
		if r.centre[p] == pinned {
			total += r.reducedCost(p)
		}
	}
	r.work += int64(len(r.cuts) + len(r.costs))
	return total
}

// fix decides each pair whose other order would add more than room to the
// bound. It returns false if the decisions contradict each other.
func (r *relaxation) fix(room int64) bool {
	changed := false
	for _, f := range r.free {
		upper, lower, reduced := int(f.i), int(f.j), r.reducedCost(f.index)
		if reduced < 0 {
			upper, lower, reduced = lower, upper, -reduced
		}
		if reduced > room {
			if changed = true; !r.above.join(upper, lower) {
				return false
			}
			r.work += int64(r.problem.n)
		}
	}
	if changed {
		r.pin()
	}
	return true
}

// separate drops the idle cuts, and adds for each pair that x inverts the most
// violated 3-cycle through it. Every cycle has such a pair.
func (r *relaxation) separate(stop func() bool) {
	n := r.problem.n
	for _, f := range r.free {
		share := int32(r.centre[f.index] >> shareShift)
		r.shares[int(f.j)*n+int(f.i)], r.shares[int(f.i)*n+int(f.j)] = share, shareOne-share
	}
	r.cuts = slices.DeleteFunc(r.cuts, func(c cut) bool { return c.multiplier == 0 })
	for _, c := range r.cuts {
		r.inUse[c.triple>>6] |= 1 << (c.triple & 63)
	}
	const least = shareOne / 50
	for j := 0; j < n && (n < 200 || !stop()); j++ {
		fromJ := r.shares[j*n : (j+1)*n]
		for i, inverted := range fromJ[:j] {
			if inverted <= least {
				continue
			}
			// The cycle j → i → k → j is violated by inverted + fromI[k] − fromJ[k] − 1.
			fromI, worst, through := r.shares[i*n:][:len(fromJ)], shareOne-inverted+least, -1
			for k, share := range fromJ {
				if excess := fromI[k] - share; excess > worst && k != i && k != j && !r.uses(newCut(i, j, k).triple) {
					worst, through = excess, k
				}
			}
			if through >= 0 {
				c := newCut(i, j, through)
				r.inUse[c.triple>>6] |= 1 << (c.triple & 63)
				r.cuts = append(r.cuts, c)
			}
			r.work += int64(n)
		}
	}
	for _, c := range r.cuts {
		r.inUse[c.triple>>6] = 0
	}
	r.work += int64(4*len(r.cuts) + 2*len(r.costs))
}

func (r *relaxation) uses(triple uint32) bool { return r.inUse[triple>>6]>>(triple&63)&1 != 0 }

// rounded returns the items, in the problem's numbers, by how many x puts below
// them. When no pair is free, that is the one order left.
func (r *relaxation) rounded() rank.Ordering {
	scores := make([]int64, r.problem.n)
	for i, item := range r.items {
		for _, word := range r.above.row(i) {
			scores[item] += int64(bits.OnesCount64(word)) * one
		}
	}
	for _, f := range r.free {
		scores[r.items[f.j]] += r.centre[f.index]
		scores[r.items[f.i]] += one - r.centre[f.index]
	}
	return byFalling(scores)
}

// branchPair returns the free pair to branch on: one that x leaves in doubt,
// that carries much of the bound, and whose items are in doubt against many
// others, so that deciding it decides much else.
func (r *relaxation) branchPair() freePair {
	load, itemDoubt := make([]int64, len(r.costs)), make([]int64, r.problem.n)
	for _, c := range r.cuts {
		weight := max(c.multiplier, -c.multiplier)
		load[c.ij] += weight
		load[c.jk] += weight
		load[c.ik] += weight
	}
	doubt := func(f freePair) int64 { return min(r.centre[f.index], one-r.centre[f.index]) + one/1000 }
	for _, f := range r.free {
		itemDoubt[f.i] += doubt(f)
		itemDoubt[f.j] += doubt(f)
	}
	chosen, best := r.free[0], 0.0
	for _, f := range r.free {
		own, reach := float64(doubt(f)), float64(itemDoubt[f.i]+itemDoubt[f.j])
		if score := own * own * reach * reach * float64(load[f.index]+one/100); score > best {
			chosen, best = f, score
		}
	}
	r.work += int64(3*len(r.cuts) + 6*len(r.free))
	return chosen
}
