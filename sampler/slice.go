package sampler

import (
	"math"

	"github.com/bayesrank/bayesrank/random"
)

// PositiveSlice returns a slice-sampling kernel (Neal 2003) for a positive
// number with the given log density, known up to a constant. It works on the
// log scale, never rejects, and learns its step width in warm-up.
func PositiveSlice(value *float64, logDensity func(x float64) float64) Kernel {
	return &positiveSlice{value: value, logDensity: logDensity, width: 1}
}

type positiveSlice struct {
	value      *float64
	logDensity func(float64) float64
	width      float64
}

const (
	// From far out in a tail the slice is vast, so one step goes no further than this.
	maxSliceSteps = 8
	maxSliceWidth = 4
	// maxSliceShrinks only matters for a density that is NaN around the current value.
	maxSliceShrinks = 200
)

func (s *positiveSlice) Step(rng *random.Stream, tuning bool) {
	start := math.Log(*s.value)
	level := s.logDensity(*s.value) + start - rng.Exponential()
	low := start - s.width*rng.Float64()
	high := low + s.width
	down := rng.IntN(maxSliceSteps)
	for up := maxSliceSteps - 1 - down; up > 0 && s.height(high) > level; up-- {
		high += s.width
	}
	for ; down > 0 && s.height(low) > level; down-- {
		low -= s.width
	}
	for range maxSliceShrinks {
		x := low + (high-low)*rng.Float64()
		switch {
		case s.height(x) > level:
			*s.value = math.Exp(x)
			if tuning {
				// Four mean jumps span a typical slice.
				s.width += 0.1 * (min(4*math.Abs(x-start), maxSliceWidth) - s.width)
			}
			return
		case x < start:
			low = x
		default:
			high = x
		}
	}
}

func (s *positiveSlice) height(logValue float64) float64 {
	// Beyond this the number itself would soon be zero or infinite.
	if math.Abs(logValue) > 650 {
		return math.Inf(-1)
	}
	return s.logDensity(math.Exp(logValue)) + logValue
}

func (s *positiveSlice) Archive(archive *Archive) { archive.Float(&s.width) }
