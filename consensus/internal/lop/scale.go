package lop

import "math"

const (
	// roundingError is the relative error allowed in a sum of fractional weights.
	roundingError = 1e-13
	// fineUnits is the mean size of costs that had to be rounded. It leaves
	// room in 63 bits for a sum over a billion pairs.
	fineUnits = 1 << 32
	// decimals lets weights with three decimal places stay exact.
	decimals = 1000
)

// A Scale turns costs into whole numbers.
type Scale struct {
	// Unit is the cost that 1 stands for.
	Unit float64
	// Tolerance is the most by which rounding can part two equal totals. It is
	// zero when all costs are multiples of Unit.
	Tolerance int64
}

// NewScale returns the scale for the costs that each yields.
func NewScale(each func(yield func(cost float64))) Scale {
	var (
		total          float64
		count, divisor int64
		whole          = true
	)
	each(func(cost float64) {
		if cost = math.Abs(cost); cost == 0 {
			return
		}
		total += cost
		count++
		scaled := cost * decimals
		rounded := math.Round(scaled)
		if whole = whole && scaled < 1<<53 && math.Abs(scaled-rounded) <= 100*roundingError*scaled; whole {
			for rest := int64(rounded); rest != 0; {
				divisor, rest = rest, divisor%rest
			}
		}
	})
	if count == 0 {
		return Scale{Unit: 1}
	}
	fine := max(total/float64(count)/fineUnits, math.SmallestNonzeroFloat64)
	if unit := float64(divisor) / decimals; whole && unit >= fine {
		return Scale{Unit: unit}
	}
	return Scale{Unit: fine, Tolerance: count}
}

// Units returns the cost as a whole number of units.
func (s Scale) Units(cost float64) int64 { return int64(math.Round(cost / s.Unit)) }
