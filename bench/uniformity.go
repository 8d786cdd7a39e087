package bench

import (
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/random"
)

// randomizedRank returns the place of the truth among the draws, as a share. If
// they are exchangeable it is uniform between 0 and 1, ties or no ties.
func randomizedRank(rng *random.Stream, truth float64, draws []float64) float64 {
	// Sums that differ by rounding are ties, or the order of their terms would decide.
	tolerance := 1e-9 * math.Abs(truth)
	below, ties := 0, 0
	for _, draw := range draws {
		if math.Abs(draw-truth) <= tolerance {
			ties++
		} else if draw < truth {
			below++
		}
	}
	return (float64(below) + rng.Float64()*float64(ties+1)) / float64(len(draws)+1)
}

// A Quantity is the outcome for one test quantity.
type Quantity struct {
	Name string `json:"name"`
	// Histogram counts the ranks of the true value in ten equal bins.
	Histogram []int `json:"histogram"`
	// Bias and Narrowness are standard normal for a right sampler. They are
	// positive if the draws are too high, and if they are too close together.
	Bias       float64 `json:"bias_z"`
	Narrowness float64 `json:"narrowness_z"`
	// PValue is the least of the tests of these two and a Kolmogorov-Smirnov test, uncorrected.
	PValue float64 `json:"p_value"`
	// Fault says what is wrong with the draws; empty if the tests pass.
	Fault string `json:"fault,omitempty"`
}

const testsPerQuantity = 3

// testUniformity tests ranks at the given level for each test.
func testUniformity(name string, ranks []float64, level float64) Quantity {
	const bins = 10
	q, n := Quantity{Name: name, Histogram: make([]int, bins)}, float64(len(ranks))
	largestGap := 0.0
	for i, u := range slices.Sorted(slices.Values(ranks)) {
		q.Histogram[min(int(u*bins), bins-1)]++
		// Both u and |2u−1| are uniform, with variance 1/12.
		q.Bias += (0.5 - u) * math.Sqrt(12/n)
		q.Narrowness += (math.Abs(2*u-1) - 0.5) * math.Sqrt(12/n)
		largestGap = max(largestGap, u-float64(i)/n, float64(i+1)/n-u)
	}
	z, ifPositive, ifNegative := q.Bias, "too high", "too low"
	if math.Abs(q.Narrowness) > math.Abs(z) {
		z, ifPositive, ifNegative = q.Narrowness, "too narrow", "too wide"
	}
	// The Dvoretzky-Kiefer-Wolfowitz bound holds at every n.
	ofMoments, ofShape := math.Erfc(math.Abs(z)/math.Sqrt2), 2*math.Exp(-2*n*largestGap*largestGap)
	switch q.PValue = min(ofMoments, ofShape); {
	case ofMoments < level && z > 0:
		q.Fault = ifPositive
	case ofMoments < level:
		q.Fault = ifNegative
	case ofShape < level:
		q.Fault = "misshapen"
	}
	return q
}
