// Package rank holds rankings, orderings, the distances between them, and
// observations: what an assessor revealed about a ranking.
//
// Items and positions are numbered from zero here, and position 0 is best.
// Files and results number ranks from one.
package rank

import "iter"

// A Ranking gives each item's position: r[item] is 0 for the best item.
type Ranking []int

// An Ordering lists items from best to worst: o[position] is an item.
type Ordering []int

// Identity returns the ordering 0, 1, ..., n−1.
func Identity(n int) Ordering {
	o := make(Ordering, n)
	for i := range o {
		o[i] = i
	}
	return o
}

// Ordering returns the items of r from best to worst.
func (r Ranking) Ordering() Ordering { return r.OrderingInto(make(Ordering, len(r))) }

// OrderingInto is Ordering with a buffer of the same length, which it returns.
func (r Ranking) OrderingInto(dst Ordering) Ordering {
	for item, position := range r {
		dst[position] = item
	}
	return dst
}

// Ranking returns the position of each item of o.
func (o Ordering) Ranking() Ranking { return o.RankingInto(make(Ranking, len(o))) }

// RankingInto is Ranking with a buffer of the same length, which it returns.
func (o Ordering) RankingInto(dst Ranking) Ranking {
	for position, item := range o {
		dst[item] = position
	}
	return dst
}

// Valid reports whether o lists each of the items 0 to len(o)−1 once.
func (o Ordering) Valid() bool { return checkItems(len(o), o) == nil }

// Names returns the names of the items of o, best first.
func (o Ordering) Names(items []string) []string {
	names := make([]string, len(o))
	for position, item := range o {
		names[position] = items[item]
	}
	return names
}

// Shift moves the item at position from to position to. The items between close up.
func (o Ordering) Shift(from, to int) {
	item := o[from]
	if from < to {
		copy(o[from:to], o[from+1:to+1])
	} else {
		copy(o[to+1:from+1], o[to:from])
	}
	o[to] = item
}

// Orderings yields all n! orderings in lexicographic order. The slice is reused.
func Orderings(n int) iter.Seq[Ordering] {
	return func(yield func(Ordering) bool) {
		for o := Identity(n); yield(o) && o.advance(); {
		}
	}
}

// advance steps to the next ordering in lexicographic order, if there is one.
func (o Ordering) advance() bool {
	pivot := len(o) - 2
	for pivot >= 0 && o[pivot] > o[pivot+1] {
		pivot--
	}
	if pivot < 0 {
		return false
	}
	larger := len(o) - 1
	for o[larger] < o[pivot] {
		larger--
	}
	o[pivot], o[larger] = o[larger], o[pivot]
	for i, j := pivot+1, len(o)-1; i < j; i, j = i+1, j-1 {
		o[i], o[j] = o[j], o[i]
	}
	return true
}
