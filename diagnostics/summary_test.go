package diagnostics

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mathext"
)

// A process is a set of autoregressive chains, the later ones shifted and
// widened. Its generator, x ← 16807 x mod (2³¹ − 1), is easy to repeat in R.
type process struct {
	chains, draws     int
	phi, shift, scale float64
}

func generate[T any](p process, convert func(float64) T) [][]T {
	state, chains := 12345, make([][]T, p.chains)
	for c := range chains {
		v := 0.0
		for range p.draws {
			state = state * 16807 % 2147483647
			v = p.phi*v + mathext.NormalQuantile(float64(state)/2147483647)
			chains[c] = append(chains[c], convert(v*(1+p.scale*float64(c))+p.shift*float64(c)))
		}
	}
	return chains
}

func unchanged(x float64) float64 { return x }
func skewed(x float64) float64    { return math.Exp(x / 4) }
func rounded(x float64) uint16    { return uint16(math.Round(x/2) + 100) }

var nearly = cmp.Options{cmpopts.EquateApprox(1e-8, 0), cmpopts.EquateNaNs()}

// The values are from R: posterior 1.4.0 and coda 0.19-4.
func TestAgreesWithPosteriorAndCoda(t *testing.T) {
	var w Workspace
	for _, test := range []struct {
		process           process
		skewed            Summary
		rankRHat, rankESS float64
	}{
		{process{4, 1000, 0, 0, 0}, Summary{1.035062671, 0.2620245594, 0.5666698077, 1.541412862, 0.9997696367, 3973.458379, 3841.357834, 0.004167360498}, 1.000797139, 4023.951732},
		{process{4, 1000, 0.9, 0, 0}, Summary{1.221634099, 0.7702421689, 0.245972633, 2.779245133, 1.011638252, 206.1606745, 543.7230514, 0.0522011261}, 1.011730375, 219.141347},
		{process{3, 501, 0.5, 0.4, 0}, Summary{1.158139923, 0.3748751763, 0.5399310389, 1.872992303, 1.074625289, 37.0223632, 654.3971891, 0.0629058059}, 1.065654653, 41.71230433},
		{process{4, 400, 0.3, 0, 1}, Summary{1.372037336, 2.202879508, 0.06435788642, 3.454663821, 1.137207038, 948.0423017, 100.3976798, 0.06704210476}, 1.149225576, 980.7774019},
		{process{2, 2000, 0.995, 0, 0}, Summary{14.49505842, 40.19776529, 0.01020882593, 77.56213087, 1.271547869, 6.863342127, 60.1940864, 5.383960644}, 1.269031231, 6.907080636},
		{process{4, 300, -0.6, 0, 0}, Summary{1.052520403, 0.3409152996, 0.5094169875, 1.792878876, 1.002773325, 3695.017495, 1030.034995, 0.005608390466}, 0.9999055318, 2748.282818},
		{process{1, 101, 0.2, 0, 0}, Summary{1.023362647, 0.2859672318, 0.5458524583, 1.675072126, 1.04549985, 64.42024055, 64.12445844, 0.03889770614}, 1.032898559, 53.90953038},
		{process{4, 9, 0, 0, 0}, Summary{1.065916377, 0.3311279112, 0.6338824448, 1.708104494, 1.059650528, 16, 16, 0.0827819778}, 1.124404604, 16},
		{process{4, 14, 0.5, 1, 0}, Summary{1.664633895, 0.7139745705, 0.4727171094, 3.237638939, 1.575244649, 19.44442689, 32.79681275, 0.1591028412}, 1.411451341, 22.19677686},
	} {
		chains := generate(test.process, skewed)
		if diff := cmp.Diff(test.skewed, w.Summarize(chains), nearly); diff != "" {
			t.Errorf("%v: %s", test.process, diff)
		}
		lower, upper := HPD(chains, 0.95)
		rHat, ess := w.Discrete(generate(test.process, rounded))
		tied := generate(test.process, func(x float64) float64 { return float64(rounded(x)) })
		got := []float64{lower, upper, ESSTail(chains), rHat, ess, RHat(tied), ESSBulk(tied)}
		want := []float64{test.skewed.Lower, test.skewed.Upper, test.skewed.ESSTail, test.rankRHat, test.rankESS, test.rankRHat, test.rankESS}
		if diff := cmp.Diff(want, got, nearly); diff != "" {
			t.Errorf("%v: %s", test.process, diff)
		}
	}
}

func TestAutocorrelationAgreesWithR(t *testing.T) {
	got := Autocorrelation(generate(process{1, 200, 0.7, 0, 0}, unchanged)[0], 4)
	if diff := cmp.Diff([]float64{1, 0.6879536627, 0.4645330482, 0.3242192996, 0.2784135345}, got, nearly); diff != "" {
		t.Error(diff)
	}
}

func TestConstantChains(t *testing.T) {
	var w Workspace
	if rHat, ess := w.Discrete(generate(process{4, 100, 0, 0, 0}, func(float64) uint16 { return 3 })); !math.IsNaN(rHat) || !math.IsNaN(ess) {
		t.Errorf("one constant: R-hat %v, ESS %v; want neither", rHat, ess)
	}
	// With two chains the distance from the median is constant, with three it is not.
	for chains := 2; chains <= 3; chains++ {
		stuck := process{chains, 100, 0, 1000, 0}
		rHat, ess := w.Discrete(generate(stuck, func(x float64) uint16 { return uint16(math.Round(x / 1000)) }))
		s := w.Summarize(generate(stuck, func(x float64) float64 { return 0.1 + math.Round(x/1000)/3 }))
		if !math.IsInf(rHat, 1) || !math.IsInf(s.RHat, 1) || !(ess < 10) {
			t.Errorf("%d stuck chains: R-hat %v and %v, ESS %v", chains, rHat, s.RHat, ess)
		}
	}
}

func TestDegenerateDraws(t *testing.T) {
	for _, chains := range [][][]float64{nil, {{}}, {{1}}, {{1, 2, 3}}, {{1, 2, 3, 4}, {}}, {{1, 2, math.NaN(), 4, 5, 6}}, {{1, 2, math.Inf(1), 4, 5, 6}}, {{2, 2, 2, 2, 2, 2}}} {
		if s := Summarize(chains); !math.IsNaN(s.RHat) || !math.IsNaN(s.ESSBulk) {
			t.Errorf("%v: got %+v", chains, s)
		}
	}
}

func BenchmarkSummarize(b *testing.B) {
	var w Workspace
	chains := generate(process{4, 1000, 0.5, 0, 0}, skewed)
	for b.Loop() {
		w.Summarize(chains)
	}
}

func BenchmarkDiscrete(b *testing.B) {
	var w Workspace
	chains := generate(process{4, 1000, 0.5, 0, 0}, rounded)
	for b.Loop() {
		w.Discrete(chains)
	}
}
