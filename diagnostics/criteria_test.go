package diagnostics

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bayesrank/bayesrank/random"
)

func normalLogLikelihoods(draws int, spread float64) []float64 {
	return generate(process{1, draws, 0, 0, 0}, func(x float64) float64 { return -(1+spread*x)*(1+spread*x)/2 - 1 })[0]
}

// The values are from R: loo 2.5.1, with r_eff = 1.
func TestAgreesWithLoo(t *testing.T) {
	var w Workspace
	for _, test := range []struct {
		draws                               int
		spread, waic, penalty, loo, paretoK float64
	}{
		{1000, 0.05, -1.500754774, 0.002405411309, -1.500762389, -0.1199553686},
		{1000, 0.6, -1.885041525, 0.377280266, -1.90273913, 0.2952776719},
		{256, 1.5, -5.896054398, 4.152833942, -6.447782092, 1.452036226},
		{4000, 3, -54.28836887, 52.09349195, -59.8689882, 7.770018355},
		{30, 0.5, -1.861847065, 0.3767794111, -1.851650125, 0.302854059},
		{500, 15, -21734.14665, 21730.29429, -793.3594528, 108.3121253},
	} {
		p := w.Pointwise(normalLogLikelihoods(test.draws, test.spread), 1)
		want := []float64{test.waic, test.penalty, test.loo, test.paretoK}
		if diff := cmp.Diff(want, []float64{p.Density - p.Variance, p.Variance, p.LOO, p.ParetoK}, nearly); diff != "" {
			t.Errorf("%d draws, spread %v: %s", test.draws, test.spread, diff)
		}
	}
}

// With a normal mean and a flat prior, leaving out a weighted unit has a closed form.
func TestWeightedUnitMatchesExactLeaveOneOut(t *testing.T) {
	const others, weight, y, draws = 30.0, 2.5, 2.0, 40000
	rng, logLikelihoods := random.New(1), make([]float64, draws)
	for s := range logLikelihoods {
		mean := weight*y/(others+weight) + rng.Normal()/math.Sqrt(others+weight)
		logLikelihoods[s] = -(y - mean) * (y - mean) / 2
	}
	want := weight * (-y*y/2/(1+1/others) - math.Log(1+1/others)/2)
	// The Monte Carlo error is near 0.007; ignoring the weight in the ratios is off by 0.4.
	p := new(Workspace).Pointwise(logLikelihoods, weight)
	if math.Abs(p.LOO-want) > 0.03 || math.Abs(p.Density-p.Variance-want) > 0.1 {
		t.Errorf("got %+v, want LOO and WAIC near %v", p, want)
	}
}

func TestConstantLikelihoodNeedsNoSmoothing(t *testing.T) {
	got := new(Workspace).Pointwise(generate(process{1, 100, 0, 0, 0}, func(float64) float64 { return -2 })[0], 1)
	if diff := cmp.Diff(Pointwise{-2, 0, -2, -2, math.NaN()}, got, nearly); diff != "" {
		t.Error(diff)
	}
}

func TestCriteria(t *testing.T) {
	got := Deviance{Mean: 105, Variance: 12, Best: 100}.Criteria(math.Exp(3))
	if diff := cmp.Diff(Criteria{5, 6, 110, 111, 115, 117, 117, 118}, got, nearly); diff != "" {
		t.Error(diff)
	}
}

func TestAdjustedRandMatchesCountingPairs(t *testing.T) {
	rng := random.New(2)
	var a, b, longA, longB []int
	var counts []float64
	for range 30 {
		x, count := rng.IntN(3), 1+rng.IntN(4)
		y := -x * rng.IntN(3)
		a, b, counts = append(a, x), append(b, y), append(counts, float64(count))
		for range count {
			longA, longB = append(longA, x), append(longB, y)
		}
	}
	var both, onlyA, onlyB, neither float64
	for i := range longA {
		for j := range i {
			switch inA, inB := longA[i] == longA[j], longB[i] == longB[j]; {
			case inA && inB:
				both++
			case inA:
				onlyA++
			case inB:
				onlyB++
			default:
				neither++
			}
		}
	}
	index := 2 * (both*neither - onlyA*onlyB) / ((both+onlyA)*(onlyA+neither) + (both+onlyB)*(onlyB+neither))
	one := make([]int, len(a))
	got := []float64{AdjustedRand(a, b, counts), AdjustedRand(longA, longB, nil), AdjustedRand(one, one, nil), AdjustedRand(one, a, nil), AdjustedRand(a, longB, nil)}
	if diff := cmp.Diff([]float64{index, index, 1, 0, math.NaN()}, got, nearly); diff != "" {
		t.Error(diff)
	}
}

func TestDiscrepancies(t *testing.T) {
	// The two other sets expect 10, 0 and 0; with the data pooled in, 12, 1 and 0.
	observed, replicated := Discrepancies([]float64{16, 3, 0}, []float64{7, 0, 0}, []float64{27, 0, 0}, 3)
	if diff := cmp.Diff([]float64{36.0/12 + 9.0/1, 9.0 / 9}, []float64{observed, replicated}, nearly); diff != "" {
		t.Error(diff)
	}
}

func BenchmarkPointwise(b *testing.B) {
	var w Workspace
	logLikelihoods := normalLogLikelihoods(256, 0.1)
	for b.Loop() {
		w.Pointwise(logLikelihoods, 1)
	}
}
