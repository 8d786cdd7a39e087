package diagnostics

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// variances holds the mean variance within half-chains, and the estimate of the
// posterior variance that adds the variance between them.
type variances struct{ within, total float64 }

func (v variances) rHat() float64 { return math.Sqrt(v.total / v.within) }

// center subtracts its mean from each half-chain.
func (w *Workspace) center() variances {
	means, n := resize(&w.means, w.halves), float64(w.length)
	squares := 0.0
	for h := range means {
		half := w.half(h)
		// Going by way of the first draw leaves exact zeros in a constant chain.
		first := half[0]
		floats.AddConst(-first, half)
		shift := floats.Sum(half) / n
		floats.AddConst(-shift, half)
		means[h] = first + shift
		squares += floats.Dot(half, half)
	}
	floats.AddConst(-means[0], means)
	within := squares / float64(w.halves) / (n - 1)
	return variances{within, within*(n-1)/n + stat.Variance(means, nil)}
}

// directLags is how many autocovariances cost about as much as all of them by FFT.
const directLags = 160

// ess returns the effective sample size of the centred half-chains. It sums
// pairs of autocorrelations while they are positive, and makes them fall
// (Geyer 1992), so a chain that mixes well needs only a few lags.
func (w *Workspace) ess(v variances) float64 {
	if w.length < 3 || !(v.total > 0) {
		return math.NaN()
	}
	size := float64(len(w.series))
	w.covariances = w.covariances[:0]
	correlation := func(lag int) float64 {
		if lag >= directLags && len(w.covariances) == 0 {
			w.transform()
		}
		sum := 0.0
		if len(w.covariances) > 0 {
			sum = w.covariances[lag]
		} else {
			for h := range w.halves {
				half := w.half(h)
				sum += floats.Dot(half[lag:], half[:w.length-lag])
			}
		}
		return 1 - (v.within-sum/size)/v.total
	}
	time, ceiling := -1.0, math.Inf(1)
	even, odd := 1.0, correlation(1)
	lag := 0
	for lag < w.length-5 && even+odd > 0 {
		ceiling = min(ceiling, even+odd)
		time += 2 * ceiling
		lag += 2
		even, odd = correlation(lag), correlation(lag+1)
	}
	switch {
	case lag == 0:
		time = 2 // Too short or too antithetic to tell.
	case even > 0 || even+odd >= 0:
		time += even
	}
	return size / max(time, 1/math.Log10(size))
}

// transform sets covariances[lag] to the lagged products, summed over the half-chains.
func (w *Workspace) transform() {
	size := 1 << bits.Len(uint(2*w.length-1))
	if w.fft == nil || w.fft.Len() != size {
		w.fft = fourier.NewFFT(size)
	}
	padded, spectrum, total := resize(&w.padded, size), resize(&w.spectrum, size/2+1), resize(&w.totalSquare, size/2+1)
	clear(padded)
	clear(total)
	for h := range w.halves {
		copy(padded, w.half(h))
		for i, c := range w.fft.Coefficients(spectrum, padded) {
			total[i] += complex((real(c)*real(c)+imag(c)*imag(c))/float64(size), 0)
		}
	}
	w.fft.Sequence(resize(&w.covariances, size), total)
}

// Autocorrelation returns the autocorrelations of one chain at lags 0 to maxLag,
// or as many as it has. They are NaN for a constant chain.
func Autocorrelation(chain []float64, maxLag int) []float64 {
	if len(chain) == 0 || maxLag < 0 {
		return nil
	}
	w := Workspace{series: slices.Clone(chain), halves: 1, length: len(chain)}
	w.center()
	w.transform()
	correlations := slices.Clone(w.covariances[:min(maxLag, len(chain)-1)+1])
	for lag := range correlations {
		correlations[lag] /= w.covariances[0]
	}
	return correlations
}
