package stagewise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/models"
)

// A scaledLaw has p_j(v) ∝ exp(−θ_j costs[v]), with a θ for each stage or one for all.
type scaledLaw struct {
	costs  []float64
	limits []models.Range
}

func newScaledLaw(costs []float64, parameters int, allowNegative bool) *scaledLaw {
	limits := nonNegative
	if allowNegative {
		limits = signed
	}
	return &scaledLaw{costs: costs, limits: slices.Repeat([]models.Range{limits}, parameters)}
}

// parameter returns the index of a stage's θ.
func (l *scaledLaw) parameter(stage int) int { return min(stage, len(l.limits)-1) }

func (l *scaledLaw) names() []string {
	if len(l.limits) < len(l.costs)-1 {
		return []string{"theta"}
	}
	return indexed("theta", 1, len(l.limits))
}

func (l *scaledLaw) Ranges() []models.Range              { return l.limits }
func (l *scaledLaw) Encode(values []float64) []float64   { return slices.Clone(values) }
func (l *scaledLaw) Decode(x []float64) []float64        { return slices.Clone(x) }
func (l *scaledLaw) freeParameters(values []float64) int { return countNonZero(values) }

func (l *scaledLaw) check(values []float64) error {
	for k, value := range values {
		if value < 0 && l.limits[k].Low == 0 {
			return fmt.Errorf("%s is %v, but must not be negative", l.names()[k], value)
		}
	}
	return nil
}

func (l *scaledLaw) fill(values []float64, logs table) {
	for stage, row := range logs.rows {
		fillScaled(values[l.parameter(stage)], l.costs, row)
	}
}

func (l *scaledLaw) start(strength float64) []float64 {
	return slices.Repeat([]float64{strength / l.costs[len(l.costs)-1]}, len(l.limits))
}

func (l *scaledLaw) statistics(counts table, dst []float64) []float64 {
	dst = append(dst[:0], make([]float64, len(l.limits))...)
	for stage, row := range counts.rows {
		dst[l.parameter(stage)] += floats.Dot(row, l.costs[:len(row)])
	}
	return dst
}

func (l *scaledLaw) newFitter() fitter {
	return &scaledFitter{scaledLaw: l, exposure: make([]float64, len(l.costs))}
}

// moments are log Z and the mean and variance of the cost, or sums of these.
type moments struct{ logTotal, mean, variance float64 }

// evaluateScaled returns Σ exposure[m] × the moments of p(v) ∝ exp(−θ costs[v])
// on 0 ≤ v ≤ m. A nil exposure stands for 1 at the last m. It adds one term at a
// time, as a share of the total so far, which is safe for θ of either sign.
func evaluateScaled(theta float64, costs, exposure []float64) (sum moments) {
	var now moments
	share, product, step, factor := 1.0, 1.0, 0.0, 1.0
	for m := 1; m < len(costs); m++ {
		if rise := costs[m] - costs[m-1]; rise != step {
			step, factor = rise, math.Exp(-theta*rise)
		}
		odds, gap := share*factor, costs[m]-now.mean
		rest := 1 / (1 + odds)
		share, product = odds*rest, product*(1+odds)
		now.mean += share * gap
		now.variance = rest * (now.variance + share*gap*gap)
		weight := 0.0
		if exposure != nil {
			weight = exposure[m]
		} else if m == len(costs)-1 {
			weight = 1
		}
		if weight != 0 || product > 1e150 {
			now.logTotal, product = now.logTotal+math.Log(product), 1
			sum = moments{sum.logTotal + weight*now.logTotal, sum.mean + weight*now.mean, sum.variance + weight*now.variance}
		}
	}
	return sum
}

// solveScaled maximises −θ·cost − Σ exposure[m] log Z_m(θ), which is concave, from a guess.
func solveScaled(cost float64, costs, exposure []float64, limits models.Range, guess float64) (theta, value float64) {
	most, mass := floats.Dot(costs, exposure), exposure[len(exposure)-1]
	low, high := limits.Low, limits.High
	switch {
	case most <= negligible*mass: // the stage is never seen
		return 0, -evaluateScaled(0, costs, exposure).logTotal
	case cost <= negligible*mass:
		low = high
	case cost >= most-negligible*mass:
		high = low
	}
	theta = min(max(guess, low), high)
	triedLow := false
	for step := 0; ; step++ {
		at := evaluateScaled(theta, costs, exposure)
		value = -theta*cost - at.logTotal
		slope := at.mean - cost
		if slope > 0 {
			low, triedLow = theta, true
		} else {
			high = theta
		}
		if math.Abs(slope) <= 1e-9*at.variance || high-low < 1e-10 || step == newtonSteps {
			return theta, value
		}
		// The log of the mean is nearly linear in θ, even far out.
		next := theta + at.mean/at.variance*math.Log(at.mean/cost)
		if next <= low && !triedLow {
			next = low
		} else if !(next > low && next < high) {
			next = (low + high) / 2
		}
		theta = next
	}
}

type scaledFitter struct {
	*scaledLaw
	*evidence
	exposure []float64
}

// expose returns the costs and exposures in the likelihood of θ_k.
func (f *scaledFitter) expose(k int) (costs, exposure []float64) {
	size := len(f.costs) - k
	exposure = f.exposure[:size]
	clear(exposure)
	for stage := k; stage < len(f.totals) && f.parameter(stage) == k; stage++ {
		exposure[len(f.costs)-1-stage] += f.totals[stage]
		if f.widths.rows != nil {
			floats.Sub(exposure[:len(f.costs)-stage], f.widths.rows[stage])
		}
	}
	return f.costs[:size], exposure
}

func (f *scaledFitter) load(e *evidence) { f.evidence = e }

func (f *scaledFitter) fit(e *evidence, values []float64) float64 {
	return f.bound(e, e.statistics, values)
}

// bound uses that the maximum is convex in the statistic, and so largest at an end.
func (f *scaledFitter) bound(e *evidence, high, values []float64) (sum float64) {
	f.load(e)
	for k, limits := range f.limits {
		costs, exposure := f.expose(k)
		var value float64
		values[k], value = solveScaled(e.statistics[k], costs, exposure, limits, values[k])
		if limits.Low < 0 && high[k] != e.statistics[k] {
			_, other := solveScaled(high[k], costs, exposure, limits, values[k])
			value = max(value, other)
		}
		sum += value
	}
	return sum
}

func (f *scaledFitter) along(k int, x []float64) float64 {
	costs, exposure := f.expose(k)
	return -x[k]*f.evidence.statistics[k] - evaluateScaled(x[k], costs, exposure).logTotal
}

func (f *scaledFitter) Value(x []float64) (sum float64) {
	for k := range x {
		sum += f.along(k, x)
	}
	return sum
}

func (f *scaledFitter) Derivatives(x, gradient, information []float64) {
	clear(information)
	for k := range x {
		costs, exposure := f.expose(k)
		at := evaluateScaled(x[k], costs, exposure)
		gradient[k], information[k*len(x)+k] = at.mean-f.evidence.statistics[k], max(at.variance, 0)
	}
}
