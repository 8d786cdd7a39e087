package isr

import (
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// Proposer returns an importance sampler of the rankings that agree with o. The
// mean of its weights is the probability of o.
func (j *judge) Proposer(o *rank.Observation) func(rng *random.Stream, dst rank.Ranking) (logWeight float64) {
	if j.probability() > surest {
		j = newJudge(j.consensus, surest)
	}
	a, p := newAnswer(o), newPath(o.Size())
	return func(rng *random.Stream, dst rank.Ranking) float64 {
		logWeight := j.trace(a, p, rng)
		for position, item := range p.sorted {
			dst[item] = position
		}
		return logWeight
	}
}

// ProbabilityCost returns roughly how many nanoseconds LogProbability takes.
func (j *judge) ProbabilityCost() float64 {
	n := len(j.consensus)
	if n <= mostTabled {
		return 200
	}
	return 5 * topCost(min(n, mostSummed), min(n, mostSummed))
}
