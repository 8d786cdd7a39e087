package rank

import (
	"iter"
	"math"
	"slices"
)

// Agrees reports whether the complete ranking r is one that o allows.
func (o *Observation) Agrees(r Ranking) bool {
	switch o.kind {
	case Pairs:
		return !slices.ContainsFunc(o.detail.pairs, func(p Pair) bool { return r[p.Winner] > r[p.Loser] })
	case Ties, Subset:
		worstAbove := -1
		for group := range o.Groups() {
			worst := worstAbove
			for _, item := range group {
				if r[item] < worstAbove {
					return false
				}
				worst = max(worst, r[item])
			}
			worstAbove = worst
		}
		return true
	}
	for i, item := range o.listed {
		if r[item] != o.Position(i) {
			return false
		}
	}
	return true
}

// Preferences yields each pair whose order is the same in all rankings that
// agree with o. For Pairs that is the transitive closure, unless they
// contradict each other; then it yields them as stated.
func (o *Observation) Preferences() iter.Seq[Pair] {
	return func(yield func(Pair) bool) {
		above := func(winners, losers []int) bool {
			for _, winner := range winners {
				for _, loser := range losers {
					if !yield(Pair{winner, loser}) {
						return false
					}
				}
			}
			return true
		}
		if o.kind == Pairs {
			for _, p := range o.detail.implied {
				if !yield(p) {
					return
				}
			}
			return
		}
		end := 0
		for group := range o.Groups() {
			end += len(group)
			if !above(group, o.listed[end:]) {
				return
			}
		}
		if o.kind != TopK && o.kind != Gaps {
			return
		}
		// Only items before the first free position, or after the last, are
		// certain to beat or lose to an unlisted one.
		rest := o.Unlisted()
		for i := range o.listed {
			item, freeBefore := o.listed[i:i+1], o.Position(i)-i
			if freeBefore == 0 && !above(item, rest) || freeBefore == len(rest) && !above(rest, item) {
				return
			}
		}
	}
}

// transitiveClosure returns the pairs that follow from the given ones, or, if
// those form a cycle, the given ones and false. listed must be sorted.
func transitiveClosure(listed []int, pairs []Pair) (implied []Pair, consistent bool) {
	losers := make([][]int, len(listed))
	for _, p := range pairs {
		winner, _ := slices.BinarySearch(listed, p.Winner)
		loser, _ := slices.BinarySearch(listed, p.Loser)
		losers[winner] = append(losers[winner], loser)
	}
	reachedFrom := slices.Repeat([]int{-1}, len(listed))
	var pending []int
	for source := range listed {
		for pending = append(pending, source); len(pending) > 0; {
			last := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			for _, loser := range losers[last] {
				if loser == source {
					return pairs, false
				}
				if reachedFrom[loser] != source {
					reachedFrom[loser] = source
					pending = append(pending, loser)
					implied = append(implied, Pair{listed[source], listed[loser]})
				}
			}
		}
	}
	return implied, true
}

// Completions yields every ordering that agrees with o. The slice is reused.
func (o *Observation) Completions() iter.Seq[Ordering] {
	return func(yield func(Ordering) bool) {
		if !o.Consistent() {
			return
		}
		n := o.Size()
		// waiting counts the reasons why an item cannot take the next free position.
		waiting, losers := make([]int, n), make([][]int, n)
		fixed := slices.Repeat([]int{Unranked}, n)
		if o.kind <= Gaps {
			for i, item := range o.listed {
				fixed[o.Position(i)], waiting[item] = item, 1
			}
		} else {
			for p := range o.Preferences() {
				waiting[p.Loser]++
				losers[p.Winner] = append(losers[p.Winner], p.Loser)
			}
		}
		ordering := make(Ordering, n)
		var fill func(position int) bool
		fill = func(position int) bool {
			if position == n {
				return yield(ordering)
			}
			if fixed[position] != Unranked {
				ordering[position] = fixed[position]
				return fill(position + 1)
			}
			for item := range n {
				if waiting[item] > 0 {
					continue
				}
				ordering[position] = item
				waiting[item]++
				for _, loser := range losers[item] {
					waiting[loser]--
				}
				if !fill(position + 1) {
					return false
				}
				waiting[item]--
				for _, loser := range losers[item] {
					waiting[loser]++
				}
			}
			return true
		}
		fill(0)
	}
}

// CompletionCount returns how many rankings agree with o, or limit+1 if more
// than limit do.
func (o *Observation) CompletionCount(limit int) int {
	if !o.Consistent() {
		return 0
	}
	count := 1.0
	switch o.kind {
	case Complete, TopK, Gaps:
		count = fallingFactorial(o.Size()-len(o.listed), 0)
	case Ties, Subset, Pairs:
		count = fallingFactorial(o.Size(), len(o.listed))
		for group := range o.Groups() {
			count *= fallingFactorial(len(group), 0)
		}
	}
	if o.kind == Pairs && count <= float64(limit) {
		count = 0
		for range o.Completions() {
			if count++; count > float64(limit) {
				break
			}
		}
	}
	return int(math.Min(count, float64(limit)+1))
}

// fallingFactorial returns n!/k!.
func fallingFactorial(n, k int) float64 {
	product := 1.0
	for i := k + 1; i <= n; i++ {
		product *= float64(i)
	}
	return product
}
