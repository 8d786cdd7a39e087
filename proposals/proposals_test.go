package proposals_test

import (
	"math"
	"slices"
	"testing"

	"github.com/bayesrank/bayesrank/proposals"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// The stated Hastings ratio of each move must be the ratio of how often it and
// its reverse are really proposed.
func TestHastingsRatiosMatchTheFrequenciesOfMoves(t *testing.T) {
	const n, trials = 6, 60000
	for name, proposal := range map[string]proposals.Consensus{
		"leap 1": proposals.LeapAndShift(1), "leap 2": proposals.LeapAndShift(2), "leap 3": proposals.LeapAndShift(3), "leap 9": proposals.LeapAndShift(9),
		"swap 2": proposals.Swap(2), "shuffle": proposals.Shuffle(4), "focused": proposals.Focused(n),
	} {
		rng := random.New(1, name)
		counts, ratios := map[[n]int]float64{}, map[[n]int]float64{}
		for range trials {
			o, r := rank.Identity(n), rank.Identity(n).Ranking()
			move, logHastings := proposal.Propose(rng, o)
			if move.Apply(o, r); !o.Valid() || !slices.Equal(o.Ranking(), r) {
				t.Fatalf("%s gave %v and %v", name, o, r)
			}
			counts[[n]int(o)]++
			ratios[[n]int(o)] = logHastings
		}
		for move, forth := range counts {
			// Moves act on positions, so the way back is the inverse permutation.
			back := counts[[n]int(rank.Ordering(move[:]).Ranking())]
			if got := math.Log(back / forth); back == 0 || math.Abs(got-ratios[move]) > 4.5*math.Sqrt(1/back+1/forth) {
				t.Errorf("%s: the move to %v has a log ratio of %.3f, but states %.3f", name, move, got, ratios[move])
			}
		}
	}
}
