// Package logsum adds up logarithms without taking one for each term.
package logsum

import "math"

// Tiny is the smallest value that [Weighted] multiplies; smaller ones cost a logarithm.
const Tiny = 1e-150

// Weighted returns Σ count[i]·log(values[i]). Values with a count of zero are ignored.
func Weighted(values, count []float64) float64 {
	sum, product := 0.0, 1.0
	count = count[:len(values)]
	for i, value := range values {
		switch c := count[i]; {
		case c == 1 && value > Tiny && value < 1/Tiny:
			if product *= value; product < Tiny || product > 1/Tiny {
				sum, product = sum+math.Log(product), 1
			}
		case c != 0:
			sum += c * math.Log(value)
		}
	}
	return sum + math.Log(product)
}

// Exp returns log Σ exp(values[i]).
func Exp(values []float64) float64 {
	top := math.Inf(-1)
	for _, value := range values {
		top = max(top, value)
	}
	if math.IsInf(top, 0) {
		return top
	}
	sum := 0.0
	for _, value := range values {
		sum += math.Exp(value - top)
	}
	return top + math.Log(sum)
}
