// Package isr has the insertion-sort model of Biernacki and Jacques (2013).
//
// An assessor meets the items in a uniformly random order, and compares each new
// one with the list so far, from the top, until it wins. Each comparison follows
// the consensus with probability π:
//
//	P(r) = 1/n! · Σ π^good · (1−π)^bad
//
// over the orders of presentation. π = ½ is the uniform distribution, and a π
// below ½ is the same as 1−π with the consensus reversed.
//
// [Fit] fits the model, alone or as a mixture, to one or several ranking
// questions (Jacques and Biernacki 2014).
package isr

import (
	"fmt"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

const (
	// mostItems fit in a set of bits.
	mostItems = 64
	// mostSummed is the most items whose orders of presentation are summed exactly.
	mostSummed = 20
)

// Options is empty: the model has no settings.
type Options struct{}

// A Family is the model for a number of items. Its one value is π, "probability".
//
// Probabilities of complete rankings are exact for up to 20 items. Beyond they are
// importance-sampling estimates, from random numbers that are always the same.
type Family struct{ items int }

// New returns the family for a number of items.
func New(items int, _ Options) (*Family, error) {
	switch {
	case items < 2:
		return nil, fmt.Errorf("a ranking needs at least 2 items, and there are %d", items)
	case items > mostItems:
		return nil, fmt.Errorf("the insertion-sort model takes at most %d items, and there are %d: use the model mallows", mostItems, items)
	}
	return &Family{items}, nil
}

// Label implements [models.Family].
func (*Family) Label() models.Label { return models.Label{Model: "isr"} }

// ParameterNames implements [models.Family].
func (*Family) ParameterNames([]string) []string { return []string{"probability"} }

// Distribution implements [models.Family].
func (f *Family) Distribution(p models.Point) (models.Distribution, error) {
	switch {
	case len(p.Consensus) != f.items || !p.Consensus.Valid():
		return nil, fmt.Errorf("the consensus must list each of the %d items once", f.items)
	case len(p.Values) != 1:
		return nil, fmt.Errorf("the insertion-sort model has one parameter, probability, but %d were given", len(p.Values))
	case !(p.Values[0] >= 0.5 && p.Values[0] <= 1):
		return nil, fmt.Errorf("probability is %v, but must be from 0.5 to 1; for less, reverse the consensus", p.Values[0])
	}
	return newJudge(p.Consensus, p.Values[0]), nil
}

// A judge is one member of the family.
type judge struct {
	consensus rank.Ordering
	place     rank.Ranking
	// better has, for each item, the set of those above it in the consensus.
	better []uint64
	// right[k] is πᵏ and wrong[k] is (1−π)ᵏ, up to the number of items.
	right, wrong []float64
}

func newJudge(consensus rank.Ordering, probability float64) *judge {
	n := len(consensus)
	j := &judge{slices.Clone(consensus), consensus.Ranking(), make([]uint64, n), make([]float64, n+1), make([]float64, n+1)}
	j.right[0], j.wrong[0] = 1, 1
	above := uint64(0)
	for i, item := range consensus {
		j.better[item], above = above, above|1<<item
		j.right[i+1], j.wrong[i+1] = j.right[i]*probability, j.wrong[i]*(1-probability)
	}
	return j
}

func (j *judge) probability() float64 { return j.right[1] }

// prefers returns the probability that a is judged better than b.
func (j *judge) prefers(a, b int) float64 {
	return [2]float64{j.wrong[1], j.right[1]}[j.better[b]>>a&1]
}

func (j *judge) Point() models.Point {
	return models.Point{Consensus: j.consensus, Values: []float64{j.probability()}}
}

func (j *judge) LogProbability(r rank.Ranking) float64 {
	if len(r) <= mostTabled {
		return j.logTabled(r)
	}
	if len(r) <= mostSummed {
		return j.logTop(r.Ordering())
	}
	o, err := rank.NewComplete(r.Ordering())
	if err != nil {
		return math.NaN()
	}
	return j.estimate(newAnswer(&o), random.New(0, "isr"), 1024).value
}

// LogMarginal implements [models.Marginal] for top-k lists, unless enumeration is quicker.
func (j *judge) LogMarginal(o *rank.Observation) (float64, bool) {
	if o.Kind() != rank.TopK || o.Size() <= mostTabled || topCost(o.Size(), len(o.Listed())) > mostOwnCost {
		return 0, false
	}
	return j.logExact(o), true
}

func (j *judge) Simulate(rng *random.Stream, dst rank.Ranking) {
	var buffer [mostItems]int
	list := buffer[:0]
	copy(dst, j.consensus)
	rng.Shuffle(dst)
	for _, item := range dst {
		slot := 0
		for slot < len(list) && rng.Float64() >= j.prefers(item, list[slot]) {
			slot++
		}
		list = slices.Insert(list, slot, item)
	}
	rank.Ordering(list).RankingInto(dst)
}

func logit(probability float64) float64 { return math.Log(probability / (1 - probability)) }
func logistic(logOdds float64) float64  { return 1 / (1 + math.Exp(-logOdds)) }
