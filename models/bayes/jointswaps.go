package bayes

import (
	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// jointSwaps exchanges two neighbours in a consensus, and the same two items in
// every member's imputed ranking where the observation does not mind. Those
// members' probabilities do not change, so only assessors who said something
// about the two items have a vote. Doing the move twice undoes it.
type jointSwaps struct {
	jointMove
	followers []int32
}

func newJointSwaps(im *imputation) *jointSwaps {
	return &jointSwaps{jointMove: newJointMove(im, "consensus swap with rankings"), followers: make([]int32, 0, len(im.label))}
}

func (j *jointSwaps) Step(rng *random.Stream, tuning bool) {
	j.repeat(rng, tuning, len(j.point.Consensus)-1, j.try)
}

func (j *jointSwaps) try(rng *random.Stream, k int, cluster models.Cluster) bool {
	im, consensus := j.imputation, j.point.Consensus
	position := rng.IntN(len(consensus) - 1)
	a, b := consensus[position], consensus[position+1]

	logRatio := -cluster.LogLikelihood()
	j.followers = j.followers[:0]
	for member := range im.assessors() {
		if int(im.label[member.index]) != k {
			continue
		}
		r := member.ranking
		if price, allowed := swapPrice(member.answer, r, a, b, im.errors); allowed && price == 0 {
			j.followers = append(j.followers, int32(member.index))
			continue
		}
		// Swapping the items in the ranking is the same as swapping them in the consensus.
		logRatio -= cluster.LogProbability(r)
		r[a], r[b] = r[b], r[a]
		logRatio += cluster.LogProbability(r)
	}
	consensus[position], consensus[position+1] = b, a
	cluster.Set(j.point)
	if !sampler.Accept(rng, logRatio+cluster.LogLikelihood()) {
		consensus[position], consensus[position+1] = a, b
		cluster.Set(j.point)
		return false
	}
	r := im.current.ranking
	for _, index := range j.followers {
		im.rankings.get(int(index), r)
		r[a], r[b] = r[b], r[a]
		im.rankings.put(int(index), r)
	}
	return true
}
