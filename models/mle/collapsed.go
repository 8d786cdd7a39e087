package mle

import (
	"context"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/internal/ascent"
	"github.com/bayesrank/bayesrank/internal/logsum"
	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/rank"
)

// collapsedBudget is the nanoseconds to spend on the moves of one consensus.
const collapsedBudget = 3e6

// moveCollapsed tries short moves of each consensus on the likelihood of the
// whole mixture. An M-step holds the memberships, which were made to suit the
// present consensus, and so it rejects moves that pay once they follow.
func (r *run) moveCollapsed(ctx context.Context) (moved bool, err error) {
	w := r.worker
	moves := ascent.Affordable(len(r.data.Items), collapsedBudget/r.cost)
	logs, ratios := make([]float64, len(r.mass)), make([]float64, len(r.mass))
	for c := range r.Clusters {
		if r.holds[c].Consensus {
			continue
		}
		m := mixture{weights: r.current.weights, points: slices.Clone(r.current.points)}
		order, logWeight := slices.Clone(m.points[c].Consensus), math.Log(m.weights[c])
		// The score has the size of the objective, which sets the least gain that counts.
		score := func(order rank.Ordering) float64 {
			if w.evaluate(models.Point{Consensus: order, Values: m.points[c].Values}, logs) != nil {
				return math.Inf(-1)
			}
			for i, log := range logs {
				own := w.shares[c][i] / r.mass[i]
				if ratios[i] = 1; log != w.logs[c][i] {
					ratios[i] = max(1-own, 0) + math.Exp(min(logWeight+log-w.mixed[i], 300))
				}
			}
			return r.current.objective + logsum.Weighted(ratios, r.mass)
		}
		if ascent.Climb(ctx, order, moves, score) {
			m.points[c].Consensus, moved = order, true
			if err := r.moveTo(m); err != nil {
				return false, err
			}
		}
	}
	return moved, ctx.Err()
}
