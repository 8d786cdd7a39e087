package describe

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Test is the outcome of a hypothesis test. If the data do not allow the
// test, its numbers are NaN and Note says why.
type Test struct {
	// Name is "frequencies", "means", "pairs" or "marginals", or the name of an item.
	Name      string
	Statistic float64
	DF        int
	// PValue comes from Permutations random permutations, or, if that is zero,
	// from the upper tail of the χ² distribution.
	PValue       float64
	Permutations int
	// NaivePValue is the χ² p-value that a permutation p-value replaces. It takes
	// the cells of a table for independent counts, which they are not.
	NaivePValue float64
	Note        string
}

// Done reports whether the data allowed the test.
func (t Test) Done() bool { return !math.IsNaN(t.PValue) }

func chiSquareTest(name string, statistic float64, df int) Test {
	if df == 0 {
		return skipped(name, "the answers hold nothing to test")
	}
	p := distuv.ChiSquared{K: float64(df)}.Survival(statistic)
	return Test{Name: name, Statistic: statistic, DF: df, PValue: p, NaivePValue: math.NaN()}
}

func skipped(name, reason string) Test {
	return Test{Name: name, Statistic: math.NaN(), PValue: math.NaN(), NaivePValue: math.NaN(), Note: reason}
}

// mahalanobis returns Σ xᵀ C⁺ x over the vectors, and the rank of C.
func mahalanobis(covariance *mat.SymDense, vectors ...[]float64) (sum float64, dimensions int) {
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		return 0, 0
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	values := eigen.Values(nil)
	for j, value := range values {
		if value <= 1e-10*values[len(values)-1] {
			continue
		}
		dimensions++
		for _, x := range vectors {
			along := mat.Dot(axes.ColView(j), mat.NewVecDense(len(x), x))
			sum += along * along / value
		}
	}
	return sum, dimensions
}

// addOuter adds factor × x xᵀ to the rows and columns at of c.
func addOuter(c *mat.SymDense, at []int, x []float64, factor float64) {
	raw := c.RawSymmetric()
	for i, a := range at {
		row, scaled := raw.Data[a*raw.Stride:], factor*x[i]
		for j, b := range at {
			row[b] += scaled * x[j]
		}
	}
}
