package rank

import "math"

// RootSpearman is √Σ(a−b)², which Lee and Yu (2013) call Spearman's rho.
type RootSpearman struct{}

// String returns the name that [ParseDistance] reads.
func (RootSpearman) String() string { return "root-spearman" }

// Between implements [Distance].
func (RootSpearman) Between(a, b Ranking) float64 { return math.Sqrt(Spearman{}.Between(a, b)) }
