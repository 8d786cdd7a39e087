// Package models says what a ranking model offers, and what a fit reports.
//
// A [Family] makes a [Distribution] from parameter values, which gives it
// simulation, likelihoods and predictions. A family that is also [Bayesian] can
// be sampled, alone or in a mixture, by package bayes; one that is also a
// [Maximizer] can be fitted by package mle. The families are in sub-packages.
package models

import (
	"slices"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A Family is a kind of model for a fixed number of items, with its settings and
// prior. It is safe for concurrent use.
type Family interface {
	// Label says what the family is called in results.
	Label() Label
	// ParameterNames names the continuous parameters of one cluster, such as
	// "alpha", "theta[1]" or "worth[Tea]".
	ParameterNames(items []string) []string
	// Distribution returns the member of the family with the given parameters,
	// which it copies. It must be cheap: summaries call it for every draw.
	Distribution(p Point) (Distribution, error)
}

// A Label identifies a family in results.
type Label struct {
	Model    string `json:"model"`
	Distance string `json:"distance,omitempty"`
	Stages   string `json:"stages,omitempty"`
	Variant  string `json:"variant,omitempty"`
}

// A Point holds the parameters of one cluster.
type Point struct {
	// Consensus is the central ordering. A family that has no such parameter
	// ignores it on input, and gives its most probable ordering on output.
	Consensus rank.Ordering
	// Values follows Family.ParameterNames.
	Values []float64
}

// Clone returns a copy of p that shares no memory with it.
func (p Point) Clone() Point {
	return Point{Consensus: slices.Clone(p.Consensus), Values: slices.Clone(p.Values)}
}

// A Distribution gives each complete ranking a probability. It never changes,
// and is safe for concurrent use.
//
// [Sequential] and [Marginal] make incomplete observations cheaper.
type Distribution interface {
	// Point returns the parameters, which the caller must not change.
	Point() Point
	// LogProbability returns the log probability of a complete ranking.
	LogProbability(r rank.Ranking) float64
	// Simulate fills dst with a random ranking.
	Simulate(rng *random.Stream, dst rank.Ranking)
}

// A Marginal distribution has formulas for some incomplete observations.
type Marginal interface {
	// LogMarginal returns the log probability that a ranking agrees with o, or
	// false if there is no formula for it. Which it is must depend on o alone.
	LogMarginal(o *rank.Observation) (logProbability float64, ok bool)
}

// A Sequential distribution fills the positions from best to worst, and the
// factor for each depends only on the item and the set of items above it. The
// likelihood of any kind of observation is then a pass over sets, not rankings.
type Sequential interface {
	// LogStage returns the log factor for putting item next, below the items
	// whose bits are set in placed. It is called for at most 64 items. Summed
	// over the positions, it must equal LogProbability.
	LogStage(placed uint64, item int) float64
}

// A Likelihood evaluates a family's distributions on fixed data. It is not safe
// for concurrent use.
type Likelihood interface {
	// LogLikelihoods sets dst[i] to the log probability that one assessor's
	// ranking agrees with observation i.
	LogLikelihoods(d Distribution, dst []float64)
}

// A BatchFamily evaluates many observations faster than one by one.
type BatchFamily interface {
	// Likelihood returns nil if it has no fast route for these data.
	Likelihood(data *rank.Data) Likelihood
}

// A Derived family reports functions of its parameters beside them, such as
// θ = α/n.
type Derived interface {
	DerivedNames(items []string) []string
	// Derive fills dst in the order of DerivedNames.
	Derive(p Point, dst []float64)
}

// A Metric family has a distance of its own. Summaries use it for the
// within-cluster distance, and use Kendall's for other families.
type Metric interface {
	Metric() rank.Distance
}
