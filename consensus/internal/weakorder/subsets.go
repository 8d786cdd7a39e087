package weakorder

import (
	"context"
	"math"
	"math/bits"
)

// ExactLimit is the most items that [Problem.Optima] is meant for.
const ExactLimit = 19

// ExactWork returns the elementary steps that [Problem.Optima] takes.
func (p *Problem) ExactWork() int64 { return 2 * int64(math.Pow(3, float64(min(p.n, ExactLimit+1)))) }

// Optima returns up to limit optimal orders in O(3ⁿ) steps, or none if ctx is
// done first. The best order of a set starts with some group and goes on with
// the best order of the rest.
func (p *Problem) Optima(ctx context.Context, limit int) []Order {
	pass := newPass(p)
	for set := uint(1); set < uint(len(pass.best)); set++ {
		if set%1024 == 0 && ctx.Err() != nil {
			return nil
		}
		pass.best[set] = pass.split(set)
	}

	var orders []Order
	var groups Order
	var list func(set uint, slack int64)
	list = func(set uint, slack int64) {
		if set == 0 {
			orders = append(orders, groups.clone())
			return
		}
		pass.split(set)
		var leaders []uint
		var losses []int64
		for group := set & -set; group != 0; group = (group - set) & set {
			if loss := pass.cost(group, set) - pass.best[set]; loss <= slack {
				leaders, losses = append(leaders, group), append(losses, loss)
			}
		}
		for i := 0; i < len(leaders) && len(orders) < limit; i++ {
			groups = append(groups, members(leaders[i]))
			list(set&^leaders[i], slack-losses[i])
			groups = groups[:len(groups)-1]
		}
	}
	list(uint(len(pass.best)-1), p.Tolerance)
	return orders
}

// A pass holds one number for each subset of the items.
type pass struct {
	*Problem
	// best is the cost of the subset's best order.
	best []int64
	// lead is the cost of each member being ahead of all others in the set last split.
	lead []int64
	// inner corrects lead for the pairs inside the subset, which are tied.
	inner []int64
}

func newPass(p *Problem) *pass {
	s := &pass{p, make([]int64, 1<<p.n), make([]int64, 1<<p.n), make([]int64, 1<<p.n)}
	for set := uint(1); set < 1<<p.n; set++ {
		a, rest := bits.TrailingZeros(set), set&(set-1)
		s.inner[set] = s.inner[rest]
		for ; rest != 0; rest &= rest - 1 {
			b := bits.TrailingZeros(rest)
			s.inner[set] += p.tied[a][b] - p.ahead[a][b] - p.ahead[b][a]
		}
	}
	return s
}

// split fills lead for the subsets of set, and returns the lowest cost of any as
// the first group.
func (s *pass) split(set uint) int64 {
	var ahead [ExactLimit]int64
	for left := set; left != 0; left &= left - 1 {
		a := bits.TrailingZeros(left)
		for others := set; others != 0; others &= others - 1 {
			ahead[a] += s.ahead[a][bits.TrailingZeros(others)]
		}
	}
	least := int64(math.MaxInt64)
	for group := set & -set; group != 0; group = (group - set) & set {
		s.lead[group] = s.lead[group&(group-1)] + ahead[bits.TrailingZeros(group)]
		least = min(least, s.cost(group, set))
	}
	return least
}

func (s *pass) cost(group, set uint) int64 {
	return s.lead[group] + s.inner[group] + s.best[set&^group]
}

func members(set uint) []int {
	var items []int
	for ; set != 0; set &= set - 1 {
		items = append(items, bits.TrailingZeros(set))
	}
	return items
}
