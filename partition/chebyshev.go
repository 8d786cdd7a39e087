package partition

import "math"

// chebyshevPoint returns the i-th of count interpolation points in (−1, 1).
func chebyshevPoint(i, count int) float64 {
	return math.Cos(math.Pi * (float64(i) + 0.5) / float64(count))
}

// chebyshevFit sets series to the coefficients of T₀, T₁, ... in the polynomial
// that takes the values at the Chebyshev points.
func chebyshevFit(series, values []float64) {
	clear(series)
	// Taking out a constant keeps its rounding error from the small terms.
	count, base := len(values), values[0]
	for i, value := range values {
		x, weight := chebyshevPoint(i, count), 2*(value-base)/float64(count)
		previous, current := x, 1.0
		for k := range series {
			series[k] += weight * current
			previous, current = current, 2*x*current-previous
		}
	}
	series[0] = series[0]/2 + base
}

// chebyshevAt returns the value of a series and its first two derivatives.
func chebyshevAt(series []float64, x float64) (value, first, second float64) {
	previous, current := [3]float64{x, 1, 0}, [3]float64{1, 0, 0}
	for _, c := range series {
		value, first, second = value+c*current[0], first+c*current[1], second+c*current[2]
		previous, current = current, [3]float64{
			2*x*current[0] - previous[0],
			2*current[0] + 2*x*current[1] - previous[1],
			4*current[1] + 2*x*current[2] - previous[2],
		}
	}
	return value, first, second
}

// toPowers rewrites a series in powers of x. That is stable because the terms of
// an accurate panel fall faster than the coefficients of Tₖ grow.
func toPowers(series *[nodes]float64) (powers [nodes]float64) {
	previous, current := [nodes]float64{1: 1}, [nodes]float64{1}
	for _, c := range series {
		var next [nodes]float64
		for i := range nodes {
			powers[i] += c * current[i]
			next[i] = -previous[i]
			if i > 0 {
				next[i] += 2 * current[i-1]
			}
		}
		previous, current = current, next
	}
	return powers
}
