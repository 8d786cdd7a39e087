package diagnostics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Pointwise holds one unit's terms of WAIC and PSIS-LOO (Vehtari, Gelman and
// Gabry 2017). Summed over units, WAIC is −2(Density − Variance) and LOOIC is −2 LOO.
type Pointwise struct {
	// Mean and Variance are those of the log-likelihood over the draws.
	Mean, Variance float64
	// Density is the log of the mean likelihood.
	Density float64
	// LOO is the log predictive density given the other units.
	LOO float64
	// ParetoK is the shape of the tail of the importance ratios; see
	// [ParetoKLimit]. It is NaN if the tail is too short or too flat to fit, and
	// the ratios are then used as they are.
	ParetoK float64
}

// ParetoKLimit returns the Pareto k above which importance sampling with that
// many draws is unreliable (Vehtari, Simpson, Gelman, Yao and Gabry 2024).
func ParetoKLimit(draws int) float64 { return max(0, min(1-1/math.Log10(float64(max(draws, 1))), 0.7)) }

// Pointwise returns the terms for a unit with the given log-likelihood at each
// of at least two draws, which are taken to be independent in choosing the
// length of the tail.
//
// weight is the power on the unit's likelihood in the posterior, normally 1.
// Leaving the unit out removes all of that power, and its score counts weight
// times: Variance has a factor weight², the rest a factor weight.
func (w *Workspace) Pointwise(logLikelihoods []float64, weight float64) Pointwise {
	draws := float64(len(logLikelihoods))
	mean := floats.Sum(logLikelihoods) / draws
	if nan := math.NaN(); draws < 2 || math.IsNaN(mean) || math.IsInf(mean, 0) {
		return Pointwise{nan, nan, nan, nan, nan}
	}
	low, high, squares := mean, mean, 0.0
	for _, l := range logLikelihoods {
		if l < low {
			low = l
		}
		if l > high {
			high = l
		}
		squares += (l - mean) * (l - mean)
	}
	p := Pointwise{Mean: weight * mean, Variance: weight * weight * squares / (draws - 1)}

	// The largest ratios are at the least likelihoods, which go first.
	tail := int(math.Ceil(min(draws/5, 3*math.Sqrt(draws))))
	ordered := resize(&w.selected, len(logLikelihoods))
	copy(ordered, logLikelihoods)
	selectLeast(ordered, tail)
	slices.Sort(ordered[:tail])
	ratios := resize(&w.ratios, len(ordered))
	for s, l := range ordered {
		ratios[s] = math.Exp(weight * (low - l))
	}
	// Likelihoods relative to the greatest are a division away, unless that underflows.
	floor := math.Exp(low - high)
	if floor < 1e-200 {
		return w.extremePointwise(p, ordered, tail, weight, low)
	}
	likelihoods := ordered
	if weight == 1 {
		for s, ratio := range ratios {
			likelihoods[s] = floor / ratio
		}
	} else {
		for s, l := range ordered {
			likelihoods[s] = math.Exp(l - high)
		}
	}
	p.Density = weight * (high + math.Log(floats.Sum(likelihoods)/draws))
	p.ParetoK = w.smooth(ratios[:tail], ratios[tail])
	p.LOO = weight * (high + math.Log(floats.Dot(ratios, likelihoods)/floats.Sum(ratios)))
	return p
}

// extremePointwise finishes Pointwise in logarithms, for likelihoods that span
// hundreds of orders of magnitude.
func (w *Workspace) extremePointwise(p Pointwise, ordered []float64, tail int, weight, low float64) Pointwise {
	p.Density = weight * (floats.LogSumExp(ordered) - math.Log(float64(len(ordered))))
	p.ParetoK = w.smooth(w.ratios[:tail], w.ratios[tail])
	smoothed := !math.IsNaN(p.ParetoK)
	if !smoothed {
		p.ParetoK = math.Inf(1) // The tail was too steep to fit, not too flat.
	}
	for s, l := range ordered {
		if s < tail && smoothed {
			ordered[s] += math.Log(w.ratios[s])
		} else {
			ordered[s] += weight * (low - l)
		}
	}
	p.LOO = weight * (floats.LogSumExp(ordered) - math.Log(floats.Sum(w.ratios)))
	return p
}

// smooth replaces the falling ratios of the tail, of which the first is 1, by
// quantiles of a generalised Pareto distribution, and returns its shape.
func (w *Workspace) smooth(tail []float64, cutoff float64) float64 {
	n := len(tail)
	if n < 5 || tail[0]-tail[n-1] < 1e-12 {
		return math.NaN()
	}
	excesses := resize(&w.excesses, n)
	for i, ratio := range tail {
		excesses[n-1-i] = ratio - cutoff
	}
	shape, scale := w.fitPareto(excesses)
	if math.IsNaN(shape) || math.IsInf(shape, 0) || !(scale > 0) {
		return math.NaN()
	}
	if len(w.tailQuantiles) != n {
		for i := range resize(&w.tailQuantiles, n) {
			w.tailQuantiles[i] = -math.Log((float64(i) + 0.5) / float64(n))
		}
	}
	for i, exponential := range w.tailQuantiles {
		tail[i] = min(1, cutoff+scale*math.Expm1(shape*exponential)/shape)
	}
	return shape
}

// fitPareto is the empirical Bayes estimate of Zhang and Stephens (2009) from
// rising values, with the shape drawn towards 1/2 as if by ten more of them.
func (w *Workspace) fitPareto(x []float64) (shape, scale float64) {
	n := float64(len(x))
	quartile := x[int(n/4+0.5)-1]
	if quartile <= 0 {
		return math.NaN(), math.NaN()
	}
	points := 30 + int(math.Sqrt(n))
	thetas, profile := resize(&w.thetas, points), resize(&w.profile, points)
	for j := range thetas {
		thetas[j] = 1/x[len(x)-1] + (1-math.Sqrt(float64(points)/(float64(j)+0.5)))/(3*quartile)
		k := sumLogs(x, thetas[j]) / n
		profile[j] = n * (math.Log(-thetas[j]/k) - k - 1)
	}
	best := floats.Max(profile)
	for j, l := range profile {
		profile[j] = math.Exp(l - best)
	}
	theta := floats.Dot(thetas, profile) / floats.Sum(profile)
	k := sumLogs(x, theta) / n
	return (k*n + 5) / (n + 10), -k / theta
}

// sumLogs returns Σ log(1 − θx), with one logarithm if the product is in range.
func sumLogs(x []float64, theta float64) float64 {
	a, b, c, d := 1.0, 1.0, 1.0, 1.0
	rest := x
	for ; len(rest) >= 4; rest = rest[4:] {
		a *= 1 - theta*rest[0]
		b *= 1 - theta*rest[1]
		c *= 1 - theta*rest[2]
		d *= 1 - theta*rest[3]
	}
	for _, value := range rest {
		a *= 1 - theta*value
	}
	if product := a * b * c * d; product > 1e-300 && product < 1e300 && math.Abs(product-1) > 1e-4 {
		return math.Log(product)
	}
	sum := 0.0
	for _, value := range x {
		sum += math.Log1p(-theta * value)
	}
	return sum
}

// selectLeast moves the k least values to the front and the next to x[k] (Hoare 1961).
func selectLeast(x []float64, k int) {
	for low, high := 0, len(x)-1; low < high; {
		a, b, c := x[low], x[(low+high)/2], x[high]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case k <= j:
			high = j
		case k >= i:
			low = i
		default:
			return
		}
	}
}
