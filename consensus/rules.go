package consensus

import (
	"cmp"
	"slices"

	"github.com/bayesrank/bayesrank/consensus/internal/lop"
	"github.com/bayesrank/bayesrank/rank"
)

// Borda returns each item's Borda score from assessors of the given total
// weight. From each, an item gets a point for every item that it beats, and half
// a point for every item whose order against it the assessor left open.
func Borda(counts [][]float64, weight float64) []float64 {
	scores := make([]float64, len(counts))
	for a := range counts {
		net := 0.0
		for b := range counts {
			net += lop.Margin(counts, a, b)
		}
		scores[a] = (weight*float64(len(counts)-1) + net) / 2
	}
	return scores
}

// Copeland returns each item's Copeland score: a point for every item that it
// beats by majority, and half a point for every draw.
func Copeland(counts [][]float64) []float64 {
	scores := make([]float64, len(counts))
	for a := range counts {
		for b := range counts {
			if a != b {
				scores[a] += float64(cmp.Compare(lop.Margin(counts, a, b), 0)+1) / 2
			}
		}
	}
	return scores
}

// CondorcetWinner returns the item that beats every other by majority, if there is one.
func CondorcetWinner(counts [][]float64) (item int, exists bool) {
	item = slices.Index(Copeland(counts), float64(len(counts)-1))
	return max(item, 0), item >= 0
}

// ByScore returns the items by falling score; equal scores keep the items' order.
func ByScore(scores []float64) rank.Ordering {
	ordering := rank.Identity(len(scores))
	slices.SortStableFunc(ordering, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return ordering
}
