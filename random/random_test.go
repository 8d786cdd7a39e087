package random

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// followsCDF applies the Dvoretzky-Kiefer-Wolfowitz bound at level 1e-5.
func followsCDF(t *testing.T, name string, draw func() float64, cdf func(float64) float64) {
	const n = 20000
	values := make([]float64, n)
	for i := range values {
		values[i] = draw()
	}
	slices.Sort(values)
	for i, x := range values {
		if i+1 < n && values[i+1] == x {
			continue
		}
		if gap := math.Abs(cdf(x) - float64(i+1)/n); gap > math.Sqrt(math.Log(2/1e-5)/(2*n)) {
			t.Fatalf("%s: the distribution function is off by %.4f at %v", name, gap, x)
		}
	}
}

func TestVariatesFollowTheirDistributions(t *testing.T) {
	s := New(1)
	followsCDF(t, "uniform", s.Float64, distuv.UnitUniform.CDF)
	for _, shape := range []float64{0.1, 1, 1.5, 300} {
		followsCDF(t, "gamma", func() float64 { return s.Gamma(shape) }, distuv.Gamma{Alpha: shape, Beta: 1}.CDF)
	}
	for _, b := range []distuv.Binomial{{N: 7, P: 0.3}, {N: 40, P: 0.9}, {N: 1000, P: 0.4}, {N: 100000, P: 0.0001}} {
		followsCDF(t, "binomial", func() float64 { return float64(s.Binomial(int(b.N), b.P)) }, b.CDF)
	}
	weights := []float64{1, 0, 3, 2}
	followsCDF(t, "pick", func() float64 { return float64(s.PickLog([]float64{900, -900, 900 + math.Log(3), 900 + math.Ln2})) }, distuv.NewCategorical(weights, nil).CDF)
}

func TestDecayIsTheExponential(t *testing.T) {
	for x := 0.0; x < decayLimit; x += 0.00317 {
		if got := decay(x); math.Abs(got*math.Exp(x)-1) > 1e-11 {
			t.Fatalf("decay(%v) = %v, want %v", x, got, math.Exp(-x))
		}
	}
}

func TestStreamsDependOnSeedAndLabels(t *testing.T) {
	firsts := []uint64{New(1).Uint64(), New(2).Uint64(), New(1, "ab").Uint64(), New(1, "a", "b").Uint64(), New(1).Split().Uint64()}
	slices.Sort(firsts)
	if len(slices.Compact(firsts)) != 5 {
		t.Error("two streams are the same")
	}
	s, restored := New(1), new(Stream)
	s.Normal()
	if position, err := s.MarshalBinary(); err != nil || restored.UnmarshalBinary(position) != nil || restored.Normal() != s.Normal() {
		t.Error("a restored stream went its own way")
	}
}
