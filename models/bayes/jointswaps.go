package bayes

import (
	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
	"github.com/bayesrank/bayesrank/sampler"
)

// jointSwaps exchanges two neighbours in a consensus, and the same two items in
// every member's imputed ranking where the observation does not mind. Those
// members' probabilities do not change, so only assessors who said something
// about the two items have a vote. Doing the move twice undoes it.
type jointSwaps struct {
	imputation *imputation
	followers  []int32
	point      models.Point
	count      sampler.Acceptance
}

// maxJointSwaps keeps a sweep linear in the number of items.
const maxJointSwaps = 32

func newJointSwaps(im *imputation) *jointSwaps {
	point := im.mixture.clusters[0].Point()
	return &jointSwaps{
		imputation: im, followers: make([]int32, 0, len(im.label)),
		point: models.Point{Consensus: make(rank.Ordering, len(point.Consensus)), Values: make([]float64, len(point.Values))},
		count: sampler.Acceptance{Name: "consensus with rankings"},
	}
}

func (j *jointSwaps) Step(rng *random.Stream, tuning bool) {
	m := j.imputation.mixture
	neighbours := len(j.point.Consensus) - 1
	for k, cluster := range m.clusters {
		// From here the cluster's log-likelihood covers only its summed members.
		cluster.Assign(m.labels.mass[k])
		for range min(neighbours, maxJointSwaps) {
			j.count.Record(j.swap(rng, k, rng.IntN(neighbours)), tuning)
		}
	}
}

func (j *jointSwaps) swap(rng *random.Stream, k, position int) bool {
	im, cluster := j.imputation, j.imputation.mixture.clusters[k]
	consensus := j.point.Consensus
	copy(consensus, cluster.Point().Consensus)
	copy(j.point.Values, cluster.Point().Values)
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

func (j *jointSwaps) Acceptance() []sampler.Acceptance { return []sampler.Acceptance{j.count} }

func (j *jointSwaps) Archive(archive *sampler.Archive) { j.count.Archive(archive) }
