package partition

import (
	"context"
	"math"

	"github.com/bayesrank/bayesrank/rank"
)

// An exactRoute computes Z for up to mostItems, and in about a second or less
// for up to quickItems.
type exactRoute struct {
	description           string
	quickItems, mostItems int
	build                 func(ctx context.Context) (source, error)
}

func exactRouteFor(distance rank.Distance, n int) exactRoute {
	unlimited := func(description string, build func() source) exactRoute {
		return exactRoute{description, math.MaxInt, math.MaxInt, func(context.Context) (source, error) { return build(), nil }}
	}
	const mostSubsetItems, counted = 22, "from the number of rankings at each distance"
	switch distance := distance.(type) {
	case rank.Kendall:
		return unlimited("in closed form", func() source { return kendall(n) })
	case rank.Cayley:
		return unlimited("in closed form", func() source { return cayley(n) })
	case rank.Hamming:
		return unlimited("from the numbers of derangements", func() source { return hammingCounts(n) })
	case rank.Footrule:
		return unlimited("by a walk over the positions", func() source { return newFootrule(n) })
	case rank.Ulam:
		return exactRoute{"from the hook lengths of Young diagrams", 80, 110,
			func(ctx context.Context) (source, error) { return ulamCounts(ctx, n) }}
	case rank.RootSpearman:
		return exactRoute{counted, mostCountedSpearman, mostCountedSpearman, func(context.Context) (source, error) {
			c, err := spearmanCounts(n)
			for i := range c {
				c[i].distance = math.Sqrt(c[i].distance)
			}
			return c, err
		}}
	case rank.PositionDistance:
		if _, ok := distance.(rank.Spearman); ok && n <= mostCountedSpearman {
			return exactRoute{counted, n, n,
				func(context.Context) (source, error) { return spearmanCounts(n) }}
		}
		return exactRoute{"by a pass over subsets", 16, mostSubsetItems,
			func(context.Context) (source, error) { return newSubsets(distance, n) }}
	}
	return exactRoute{"by enumeration", 9, 10,
		func(ctx context.Context) (source, error) { return enumerate(ctx, distance, n) }}
}

// kendall is a sum of independent stages (Fligner and Verducci 1986):
// Z = Π_{j≤n} Σ_{v<j} exp(−θv). Running sums avoid the cancellation that the
// geometric formula suffers near θ = 0.
type kendall int

func (n kendall) at(theta float64) (m moments) {
	var others, first, second float64
	for v := 1.0; v < float64(n); v++ {
		weight := math.Exp(-theta * v)
		others, first, second = others+weight, first+v*weight, second+v*v*weight
		mean := first / (1 + others)
		m.logZ += math.Log1p(others)
		m.mean += mean
		m.variance += second/(1+others) - mean*mean
	}
	return m
}

func (kendall) nearest() float64 { return 1 }

// cayley is a sum of independent indicators: Z = Π_{j<n} (1 + j·exp(−θ)).
type cayley int

func (n cayley) at(theta float64) (m moments) {
	decay := math.Exp(-theta)
	for j := 1.0; j < float64(n); j++ {
		odds := j * decay
		m.logZ += math.Log1p(odds)
		m.mean += odds / (1 + odds)
		m.variance += odds / ((1 + odds) * (1 + odds))
	}
	return m
}

func (cayley) nearest() float64 { return 1 }
