package diagnostics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Summary describes the draws of one continuous quantity. The diagnostics are
// those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
type Summary struct {
	Mean, SD float64
	// Lower and Upper bound the 95% [HPD] interval.
	Lower, Upper float64
	// RHat is the larger of the split R-hats of the rank-normalised draws and of
	// their rank-normalised distances from the median. It is +Inf if the draws
	// are constant within chains but differ between them.
	RHat float64
	// ESSBulk is the effective sample size of the rank-normalised draws.
	ESSBulk float64
	// ESSTail is the lesser effective sample size of the 5% and 95% quantiles.
	ESSTail float64
	// MCSE is the Monte Carlo standard error of the mean.
	MCSE float64
}

// A Workspace keeps buffers and tables between calls. The zero Workspace is
// ready to use. It is not safe for concurrent use.
type Workspace struct {
	// series holds the half-chains being judged, one after another.
	series         []float64
	halves, length int
	means          []float64
	// scores[r] is the normal score of rank r/2, or zero if not yet needed.
	scores []float64

	pooled, sorted, folded []float64
	// slots gives the place in series of each sorted or folded draw.
	slots, foldedSlots []int32
	keys, spareKeys    []keyed
	counts, foldCounts []int
	levelScores        []float64

	fft                   *fourier.FFT
	padded, covariances   []float64
	spectrum, totalSquare []complex128

	ratios, selected, excesses, thetas, profile, tailQuantiles []float64
}

// Summarize is [Workspace.Summarize] with fresh buffers.
func Summarize(chains [][]float64) Summary { return new(Workspace).Summarize(chains) }

// RHat returns [Summary.RHat].
func RHat(chains [][]float64) float64 { return Summarize(chains).RHat }

// ESSBulk returns [Summary.ESSBulk].
func ESSBulk(chains [][]float64) float64 { return Summarize(chains).ESSBulk }

// ESSTail returns [Summary.ESSTail].
func ESSTail(chains [][]float64) float64 { return Summarize(chains).ESSTail }

// Summarize returns the summary of a continuous quantity. It sorts the draws once.
func (w *Workspace) Summarize(chains [][]float64) Summary {
	nan := math.NaN()
	s := Summary{nan, nan, nan, nan, nan, nan, nan, nan}
	draws := shortest(chains)
	w.pooled = w.pooled[:0]
	for _, chain := range chains {
		w.pooled = append(w.pooled, chain[:draws]...)
	}
	if sum := floats.Sum(w.pooled); draws == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return s
	}
	w.shape(len(chains), draws)
	w.sort(draws)
	s.Lower, s.Upper = shortestInterval(w.sorted, 0.95)
	if w.sorted[0] == w.sorted[len(w.sorted)-1] {
		s.Mean, s.SD = w.sorted[0], 0
		return s
	}
	s.Mean, s.SD = stat.MeanStdDev(w.pooled, nil)
	if w.length < 2 {
		return s
	}

	w.normalize(w.sorted, w.slots)
	bulk := w.center()
	s.ESSBulk = w.ess(bulk)
	w.fold()
	w.normalize(w.folded, w.foldedSlots)
	s.RHat = larger(bulk.rHat(), w.center().rHat())
	s.ESSTail = -larger(-w.quantileESS(0.05), -w.quantileESS(0.95))
	for i, slot := range w.slots {
		if slot != dropped {
			w.series[slot] = (w.sorted[i] - s.Mean) / s.SD
		}
	}
	s.MCSE = s.SD / math.Sqrt(w.ess(w.center()))
	return s
}

// Discrete returns [Summary.RHat] and [Summary.ESSBulk] for small whole
// numbers, such as ranks. It counts where Summarize sorts.
func (w *Workspace) Discrete(chains [][]uint16) (rHat, essBulk float64) {
	draws := shortest(chains)
	if draws < 4 {
		return math.NaN(), math.NaN()
	}
	low, high := chains[0][0], chains[0][0]
	for _, chain := range chains {
		for _, level := range chain[:draws] {
			low, high = min(low, level), max(high, level)
		}
	}
	if low == high {
		return math.NaN(), math.NaN()
	}
	w.shape(len(chains), draws)
	levels := int(high-low) + 1
	counts := resize(&w.counts, levels)
	clear(counts)
	for _, chain := range chains {
		for _, level := range chain[:draws] {
			counts[level-low]++
		}
	}
	total := len(chains) * draws
	twiceMedian := levelAt(counts, (total-1)/2) + levelAt(counts, total/2)
	if draws%2 == 1 {
		for _, chain := range chains {
			counts[chain[draws/2]-low]--
		}
	}
	scores := resize(&w.levelScores, 3*levels)
	scores, foldScores := scores[:levels], scores[levels:]
	w.scoreLevels(counts, scores)
	w.spread(chains, draws, low, scores)
	bulk := w.center()
	essBulk = w.ess(bulk)

	foldCounts := resize(&w.foldCounts, 2*levels)
	clear(foldCounts)
	away := func(level int) int { return max(2*level-twiceMedian, twiceMedian-2*level) }
	for level, count := range counts {
		foldCounts[away(level)] += count
	}
	w.scoreLevels(foldCounts, foldScores)
	for level := range scores {
		scores[level] = foldScores[away(level)]
	}
	w.spread(chains, draws, low, scores)
	return larger(bulk.rHat(), w.center().rHat()), essBulk
}

// levelAt returns the level of the draw with the given index in sorted order.
func levelAt(counts []int, index int) int {
	level := 0
	for ; index >= counts[level]; level++ {
		index -= counts[level]
	}
	return level
}

func (w *Workspace) scoreLevels(counts []int, scores []float64) {
	below := 0
	for level, count := range counts {
		if count > 0 {
			scores[level] = w.score(below, count)
		}
		below += count
	}
}

// spread fills the half-chains with the score of each draw's level.
func (w *Workspace) spread(chains [][]uint16, draws int, low uint16, scores []float64) {
	for c, chain := range chains {
		for h, half := range [2][]uint16{chain[:w.length], chain[draws-w.length : draws]} {
			dst := w.half(2*c + h)
			for i, level := range half {
				dst[i] = scores[level-low]
			}
		}
	}
}

func (w *Workspace) quantileESS(p float64) float64 {
	bound := quantile(w.sorted, p)
	clear(w.series)
	for i := 0; i < len(w.sorted) && w.sorted[i] <= bound; i++ {
		if slot := w.slots[i]; slot != dropped {
			w.series[slot] = 1
		}
	}
	return w.ess(w.center())
}

// quantile interpolates between order statistics (type 7 of Hyndman and Fan 1996).
func quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	low := sorted[int(whole)]
	if part == 0 || sorted[int(whole)+1] == low {
		return low
	}
	return (1-part)*low + part*sorted[int(whole)+1]
}

// HPD returns the shortest interval that holds the given share of the draws
// (Chen and Shao 1999).
func HPD(chains [][]float64, probability float64) (lower, upper float64) {
	var pooled []float64
	draws := shortest(chains)
	for _, chain := range chains {
		pooled = append(pooled, chain[:draws]...)
	}
	if sum := floats.Sum(pooled); draws == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) || !(probability > 0 && probability <= 1) {
		return math.NaN(), math.NaN()
	}
	slices.Sort(pooled)
	return shortestInterval(pooled, probability)
}

func shortestInterval(sorted []float64, probability float64) (lower, upper float64) {
	n := len(sorted)
	gap := min(n-1, max(1, int(math.RoundToEven(float64(n)*probability))))
	best := 0
	for i := range n - gap {
		if sorted[i+gap]-sorted[i] < sorted[best+gap]-sorted[best] {
			best = i
		}
	}
	return sorted[best], sorted[best+gap]
}

// larger returns the larger of those of a and b that are not NaN.
func larger(a, b float64) float64 {
	if math.IsNaN(a) || b > a {
		return b
	}
	return a
}

func shortest[T any](chains [][]T) int {
	if len(chains) == 0 {
		return 0
	}
	draws := len(chains[0])
	for _, chain := range chains {
		draws = min(draws, len(chain))
	}
	return draws
}

// resize gives a buffer a length, and any contents.
func resize[T any](buffer *[]T, length int) []T {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	return *buffer
}
