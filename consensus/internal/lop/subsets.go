package lop

import (
	"math"
	"math/bits"

	"github.com/bayesrank/bayesrank/rank"
)

// subsetLimit is the most items for which the pass over subsets is quicker than
// branch and cut.
const subsetLimit = 12

// solveBySubsets fills the pool with optima in O(n 2ⁿ) steps. The best order of
// a set starts with some item and goes on with the best order of the rest.
func solveBySubsets(p *Problem, found *pool) (work int64) {
	lead := newLeadCosts(p)
	best := make([]int64, 1<<p.n)
	for set := uint(1); set < uint(len(best)); set++ {
		least := int64(math.MaxInt64)
		for left := set; left != 0; left &= left - 1 {
			item := bits.TrailingZeros(left)
			least = min(least, lead.of(item, set)+best[set&^(1<<item)])
		}
		best[set] = least
	}

	all := uint(len(best) - 1)
	order := make(rank.Ordering, 0, p.n)
	var list func(set uint, spent int64)
	list = func(set uint, spent int64) {
		if set == 0 {
			found.offer(order, best[all])
		}
		for left := set; left != 0 && !found.full(); left &= left - 1 {
			item := bits.TrailingZeros(left)
			rest, cost := set&^(1<<item), spent+lead.of(item, set)
			if cost+best[rest] <= best[all]+p.Tolerance {
				order = append(order, item)
				list(rest, cost)
				order = order[:len(order)-1]
			}
		}
	}
	list(all, 0)
	return int64(p.n) << p.n
}

// leadCosts gives the cost of putting an item above a set, from one table for
// each half of the set's bits.
type leadCosts struct {
	n, half   int
	low, high []int64
}

func newLeadCosts(p *Problem) leadCosts {
	table := func(first, count int) []int64 {
		costs := make([]int64, p.n<<count)
		for set := uint(1); set < 1<<count; set++ {
			smaller := costs[int(set&(set-1))*p.n:]
			for item, margin := range p.row(first + bits.TrailingZeros(set)) {
				costs[int(set)*p.n+item] = smaller[item] + max(margin, 0)
			}
		}
		return costs
	}
	half := p.n / 2
	return leadCosts{p.n, half, table(0, half), table(half, p.n-half)}
}

func (c *leadCosts) of(item int, set uint) int64 {
	return c.low[int(set&(1<<c.half-1))*c.n+item] + c.high[int(set>>c.half)*c.n+item]
}
