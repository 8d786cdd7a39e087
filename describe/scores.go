package describe

import (
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

// A score holds the mean ranks of one answer, less the middle rank (n+1)/2, so
// that they sum to zero. It is as long as the answer, not as the list of items.
type score struct {
	items  []int
	values []float64
	// rest is the value of each item that is not in items.
	rest float64
	n    int
}

// set makes s the score of o, and reuses its buffer.
func (s *score) set(o *rank.Observation) {
	s.items, s.values, s.rest, s.n = o.Listed(), s.values[:0], 0, o.Size()
	n, k := float64(s.n), float64(len(s.items))
	switch o.Kind() {
	case rank.Complete, rank.TopK, rank.Gaps:
		for i := range s.items {
			value := float64(o.Position(i)) - (n-1)/2
			s.values = append(s.values, value)
			s.rest -= value
		}
		s.rest /= max(n-k, 1)
	case rank.Ties, rank.Subset:
		// The k listed items split the others into k+1 stretches of equal mean length.
		for group := range o.Groups() {
			midrank := float64(len(s.values)) + float64(len(group)+1)/2
			for range group {
				s.values = append(s.values, (n+1)/(k+1)*(midrank-(k+1)/2))
			}
		}
	case rank.Pairs:
		s.values = append(s.values, make([]float64, len(s.items))...)
		eachPreference(o, func(p rank.Pair, share float64) {
			winner, _ := slices.BinarySearch(s.items, p.Winner)
			loser, _ := slices.BinarySearch(s.items, p.Loser)
			s.values[winner] -= share / 2
			s.values[loser] += share / 2
		})
	}
}

// squares returns the sum of the squared values of all items.
func (s *score) squares() float64 {
	total := s.rest * s.rest * float64(s.n-len(s.items))
	for _, value := range s.values {
		total += value * value
	}
	return total
}

// dense returns the value of every item.
func (s *score) dense() []float64 {
	all := slices.Repeat([]float64{s.rest}, s.n)
	for i, item := range s.items {
		all[item] = s.values[i]
	}
	return all
}

// An itemSum adds up values by item in time that follows the length of the answers.
type itemSum struct {
	own    []float64
	common float64
}

func newItemSum(n int) *itemSum { return &itemSum{own: make([]float64, n)} }

// add adds the score, times factor.
func (t *itemSum) add(s *score, factor float64) {
	t.common += factor * s.rest
	for i, item := range s.items {
		t.own[item] += factor * (s.values[i] - s.rest)
	}
}

// addSquares adds the squares of the score, times factor.
func (t *itemSum) addSquares(s *score, factor float64) {
	t.common += factor * s.rest * s.rest
	for i, item := range s.items {
		t.own[item] += factor * (s.values[i]*s.values[i] - s.rest*s.rest)
	}
}

func (t *itemSum) totals() []float64 {
	totals := make([]float64, len(t.own))
	for item, own := range t.own {
		totals[item] = own + t.common
	}
	return totals
}

// eachPreference visits the pairs whose order o settles. An assessor has one
// vote on each pair, which contradicting or repeated statements share.
func eachPreference(o *rank.Observation, visit func(p rank.Pair, share float64)) {
	if o.Consistent() {
		for p := range o.Preferences() {
			visit(p, 1)
		}
		return
	}
	stated := map[rank.Pair]float64{}
	for _, p := range o.Pairs() {
		stated[p]++
	}
	for _, p := range o.Pairs() {
		visit(p, 1/(stated[p]+stated[rank.Pair{Winner: p.Loser, Loser: p.Winner}]))
	}
}

// eachPosition visits the positions that o states. Tied items share theirs, and
// those of a subset are positions within it.
func eachPosition(o *rank.Observation, visit func(item, position int, share float64)) {
	if o.Kind() == rank.Pairs {
		return
	}
	if !o.Tied() {
		for i, item := range o.Listed() {
			visit(item, o.Position(i), 1)
		}
		return
	}
	start := 0
	for group := range o.Groups() {
		for _, item := range group {
			for offset := range group {
				visit(item, start+offset, 1/float64(len(group)))
			}
		}
		start += len(group)
	}
}

// squaredWeights returns the sum of the squared survey weights of o's
// assessors, which takes the place of their number in a variance.
func squaredWeights(o *rank.Observation) float64 { return o.Mass() * o.Weight }
