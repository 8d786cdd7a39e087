// Package weighteddistance has the weighted distance-based models of Lee and Yu
// (2010, 2013), in which each rank of the consensus has its own weight:
//
//	P(r) = exp(−d(r, ρ)) / Z(w).
//
// With w(i) the weight of item i's rank in the consensus ρ, the distances are
//
//	tau          Σ w(i)·w(j) over the pairs that r and ρ order differently
//	footrule     Σ w(i)·|r(i) − ρ(i)|
//	rho-squared  Σ w(i)·(r(i) − ρ(i))²
//	rho          the square root of rho-squared
//
// A large weight says that assessors agree on the item at that rank.
package weighteddistance

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/rank"
)

// A Distance names one of the weighted distances.
type Distance string

// The weighted distances.
const (
	Tau        Distance = "tau"
	Footrule   Distance = "footrule"
	RhoSquared Distance = "rho-squared"
	Rho        Distance = "rho"
)

const (
	// mostItems bounds the pass over subsets, whose time doubles with each item.
	mostItems = 16
	// mostRhoItems bounds the sum over all rankings that the square root forces.
	mostRhoItems = 8
)

// Options chooses a model. The zero value is weighted tau as in the papers.
type Options struct {
	Distance Distance
	// NonNegative keeps the weights at zero or above, so that the consensus is
	// the most probable ranking. It always holds for [Rho].
	NonNegative bool
}

// A Family is a weighted distance model. Its values are the weights w[1] to w[n].
type Family struct {
	options     Options
	items       int
	normalizers sync.Pool
}

// New returns the family for a number of items.
func New(items int, options Options) (*Family, error) {
	options.Distance = cmp.Or(options.Distance, Tau)
	options.NonNegative = options.NonNegative || options.Distance == Rho
	switch {
	case !slices.Contains([]Distance{Tau, Footrule, RhoSquared, Rho}, options.Distance):
		return nil, fmt.Errorf("unknown weighted distance %q: use one of tau, footrule, rho-squared, rho", options.Distance)
	case items < 3:
		return nil, fmt.Errorf("weights for each rank need at least 3 items, and there are %d: use the model mallows", items)
	case items > mostItems:
		return nil, fmt.Errorf("weighted distance models take at most %d items, and there are %d: use the model weighted-kendall or phi-component, which also weight the ranks", mostItems, items)
	case items > mostRhoItems && options.Distance == Rho:
		return nil, fmt.Errorf("the weighted distance rho takes at most %d items, and there are %d: use rho-squared", mostRhoItems, items)
	}
	f := &Family{options: options, items: items}
	f.normalizers.New = func() any { return newNormalizer(f) }
	return f, nil
}

// Label implements [models.Family].
func (f *Family) Label() models.Label {
	label := models.Label{Model: "weighted-distance", Distance: string(f.options.Distance)}
	if f.options.NonNegative && f.options.Distance != Rho {
		label.Variant = "non-negative"
	}
	return label
}

// ParameterNames implements [models.Family].
func (f *Family) ParameterNames([]string) []string {
	names := make([]string, f.items)
	for i := range names {
		names[i] = fmt.Sprintf("w[%d]", i+1)
	}
	return names
}

// Distribution implements [models.Family]. It sums over subsets or rankings,
// unless the weights are those of a recent call.
func (f *Family) Distribution(p models.Point) (models.Distribution, error) {
	if len(p.Consensus) != f.items || !p.Consensus.Valid() {
		return nil, fmt.Errorf("the consensus must list each of the %d items once", f.items)
	}
	if len(p.Values) != f.items {
		return nil, fmt.Errorf("there are %d weights, but each of the %d ranks needs one", len(p.Values), f.items)
	}
	const largest = 1e6
	for i, w := range p.Values {
		if !(math.Abs(w) <= largest) {
			return nil, fmt.Errorf("w[%d] is %v, but must be a number no larger than %g", i+1, w, largest)
		}
		if w < 0 && f.options.NonNegative {
			return nil, fmt.Errorf("w[%d] is %v, but must not be negative", i+1, w)
		}
	}
	z := f.normalizers.Get().(*normalizer)
	defer f.normalizers.Put(z)
	p = p.Clone()
	return newDistribution(f, p, z.logZ(p.Values)), nil
}

// displacement returns the unweighted cost of a move between two positions.
func (d Distance) displacement(a, b int) float64 {
	if d == Footrule {
		return rank.Footrule{}.Cost(a, b)
	}
	return rank.Spearman{}.Cost(a, b)
}
