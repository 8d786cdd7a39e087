package posterior

import (
	"cmp"
	"context"
	"math"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/rank"
)

// evaluationCost estimates the nanoseconds that the mixture's likelihood takes
// at one draw, or says why it cannot be computed.
func (a *analysis) evaluationCost() (cost float64, reason error) {
	const mixingCost = 10
	size := len(a.Data.Observations)
	for b := range blockCount(size) {
		start, end := blockBounds(size, b)
		l, err := a.newLikelihood(block(a.Data, start, end))
		if err != nil {
			// Only the whole data can name the row at fault.
			_, named := a.newLikelihood(a.Data)
			return 0, cmp.Or(named, err)
		}
		cost += l.Cost()
	}
	if a.clusters > 1 {
		cost += mixingCost * float64(size)
	}
	return cost * float64(a.clusters), nil
}

// simulationCost estimates the nanoseconds to simulate and count one assessor's answer.
func (a *analysis) simulationCost() (float64, error) {
	distributions := make([]models.Distribution, a.clusters)
	if err := distributionsAt(a.Family, draw{a.used[0], a.draws - 1}, make(rank.Ordering, a.items), distributions); err != nil {
		return 0, err
	}
	n, tabled := float64(a.items), float64(min(a.items, maxPairItems))
	cost := 6 * n * math.Log2(n)
	if own, ok := distributions[0].(interface{ SimulationCost() float64 }); ok {
		cost = own.SimulationCost()
	}
	return 50 + cost + tabled*tabled/2, nil
}

func (a *analysis) refine(ctx context.Context, from draw, cost float64) (float64, bool, error) {
	return 0, false, ctx.Err()
}
