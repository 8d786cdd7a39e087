package models

import (
	"context"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A Maximizer is a family with a weighted maximum-likelihood fit for one
// cluster. Package mle adds restarts, mixtures, standard errors and criteria.
type Maximizer interface {
	Family
	// Solver prepares fits to the data. It is quick, and refuses data that the
	// family cannot use.
	Solver(data *rank.Data) (Solver, error)
}

// A Solver fits one cluster to fixed data, in which observation i counts
// mass[i] times. It is safe for concurrent use.
type Solver interface {
	// Start returns a random starting point.
	Start(rng *random.Stream) Point
	// Improve returns a point that fits at least as well as from: one M-step.
	Improve(ctx context.Context, mass []float64, from Point) (Point, error)
	// FreeParameters returns the number of continuous parameters that count in
	// AIC and BIC at p.
	FreeParameters(p Point) int
}
