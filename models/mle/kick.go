package mle

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/random"
)

// kick moves the run to a random perturbation of parent that EM would not undo at once.
func (r *run) kick(ctx context.Context, parent mixture, rng *random.Stream) error {
	if r.Clusters == 1 || len(r.Fixed) > 0 || r.centred != nil && rng.IntN(3) == 0 {
		return r.shake(ctx, parent, rng)
	}
	return r.mergeAndSplit(ctx, parent, rng)
}

// shake moves items in one consensus, and lets all values and memberships adapt
// to that before the consensus is free again.
func (r *run) shake(ctx context.Context, parent mixture, rng *random.Stream) error {
	m := mixture{weights: parent.weights, points: slices.Clone(parent.points)}
	if point := &m.points[rng.IntN(r.Clusters)]; r.centred != nil {
		point.Consensus = slices.Clone(point.Consensus)
		n := len(point.Consensus)
		for range 1 + rng.IntN(1+n/4) {
			from := rng.IntN(n)
			point.Consensus.Shift(from, (from+1+rng.IntN(n-1))%n)
		}
	}
	if err := r.moveTo(m); err != nil {
		return err
	}
	for range 3 {
		if err := r.accelerate(ctx); err != nil {
			return err
		}
	}
	return nil
}

// mergeAndSplit gives one cluster's members to the others, and reuses it for a
// part of another. That mends the commonest local optimum, in which one true
// cluster is split and two are merged.
func (r *run) mergeAndSplit(ctx context.Context, parent mixture, rng *random.Stream) error {
	if err := r.moveTo(parent); err != nil {
		return err
	}
	w := r.worker
	without := func(c int) (weights []float64, loss float64) {
		weights = slices.Clone(parent.weights)
		weights[c] = 0
		floats.Scale(1/floats.Sum(weights), weights)
		return weights, parent.logLikelihood - w.share(weights)
	}
	spare := make([]float64, r.Clusters)
	for c := range spare {
		_, loss := without(c)
		spare[c] = 1 / (1 + max(loss, 0))
	}
	freed := rng.Pick(spare)
	weights, _ := without(freed)
	split := rng.Pick(weights)
	r.sketch().divide(rng, w.shares[split], [][]float64{w.shares[split], w.shares[freed]})
	r.current.points = slices.Clone(parent.points)
	r.current.points[freed] = parent.points[split]
	return r.step(ctx, false)
}
