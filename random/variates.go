package random

import "math"

// These variates are written out because gonum's set up their constants and
// wrap the source on every call, and sweeps draw thousands with fresh parameters.

// Normal returns a standard normal number.
func (s *Stream) Normal() float64 { return s.ziggurat.NormFloat64() }

// Exponential returns an exponential number with rate 1.
func (s *Stream) Exponential() float64 { return s.ziggurat.ExpFloat64() }

// Gamma returns a gamma number with the given shape and rate 1, by the method
// of Marsaglia and Tsang (2000). The result is never zero.
func (s *Stream) Gamma(shape float64) float64 {
	switch {
	case shape == 1:
		return max(s.Exponential(), smallestGamma)
	case shape < 1:
		return max(s.Gamma(shape+1)*math.Exp(-s.Exponential()/shape), smallestGamma)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := s.Normal()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		u, square := s.Float64(), x*x
		if u < 1-0.0331*square*square || math.Log(u) < square/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// smallestGamma keeps logarithms and ratios of gamma numbers finite.
const smallestGamma = 1e-280

// Binomial returns the number of successes in n trials of probability p.
func (s *Stream) Binomial(n int, p float64) int {
	successes := 0
	// The median of n uniforms is a beta number; it settles half of the trials.
	for n > 0 && float64(n)*min(p, 1-p) > 24 {
		middle := (n + 1) / 2
		below := s.Gamma(float64(middle))
		median := below / (below + s.Gamma(float64(n+1-middle)))
		if median <= p {
			successes, n, p = successes+middle, n-middle, (p-median)/(1-median)
		} else {
			n, p = middle-1, p/median
		}
	}
	if p > 0.5 {
		return successes + n - s.rareSuccesses(n, 1-p)
	}
	return successes + s.rareSuccesses(n, p)
}

// rareSuccesses inverts the binomial distribution function, in time near n·p.
func (s *Stream) rareSuccesses(n int, p float64) int {
	if !(p > 0) {
		return 0
	}
	mass := 1.0
	for power, bits := 1-p, n; bits > 0; power, bits = power*power, bits>>1 {
		if bits&1 == 1 {
			mass *= power
		}
	}
	odds, u := p/(1-p), s.Float64()
	k := 0
	for ; k < n && u > mass && mass > 0; k++ {
		u -= mass
		mass *= odds * float64(n-k) / float64(k+1)
	}
	return k
}

// Pick returns an index with probability proportional to its weight. The
// weights must not be negative, and one must be positive.
func (s *Stream) Pick(weights []float64) int {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	u, last := s.Float64()*total, 0
	for i, w := range weights {
		if w > 0 {
			if u < w {
				return i
			}
			u, last = u-w, i
		}
	}
	return last
}

// PickLog is Pick for weights given as logarithms, which it overwrites.
func (s *Stream) PickLog(logWeights []float64) int {
	u, top := s.Float64(), logWeights[0]
	for _, w := range logWeights[1:] {
		top = max(top, w)
	}
	total := 0.0
	for i, w := range logWeights {
		total += decay(top - w)
		logWeights[i] = total
	}
	// Counting the running sums below the draw needs no branch.
	u, index := u*total, 0
	for _, sum := range logWeights[:len(logWeights)-1] {
		index += int(math.Float64bits(sum-u) >> 63)
	}
	return index
}

// Gibbs steps weigh a few values at a time, so the delay of math.Exp would
// dominate them. Beyond decayLimit a weight is lost in rounding the total.
const decayLimit, decaySteps = 40, 32

var decayTable = func() (table [decayLimit * decaySteps]float64) {
	for i := range table {
		table[i] = math.Exp(-(float64(i) + 0.5) / decaySteps)
	}
	return table
}()

// decay returns exp(−x) for x ≥ 0, to eleven digits.
func decay(x float64) float64 {
	if !(x < decayLimit) {
		return 0
	}
	step := int(x * decaySteps)
	r := (float64(step)+0.5)/decaySteps - x
	return decayTable[step] * (1 + r + r*r*(1.0/2+r*(1.0/6)+r*r*(1.0/24)))
}
