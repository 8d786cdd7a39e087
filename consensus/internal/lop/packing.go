package lop

import "math/bits"

// packingBound returns a lower bound from a greedy packing of 3-cycles: every
// order goes against one arc of each, and no arc lends more than its margin.
// It is weaker than the relaxation, but costs only O(n³/64).
func (p *Problem) packingBound(stop func() bool) (bound, work int64) {
	n := p.n
	left := make([]int64, n*n)
	beats, losesTo := newBitMatrix(n), newBitMatrix(n)
	for a := range n {
		for b, margin := range p.row(a) {
			if margin > 0 {
				left[a*n+b] = margin
				beats.set(a, b)
				losesTo.set(b, a)
			}
		}
	}
	spend := func(a, b int, amount int64) {
		if left[a*n+b] -= amount; left[a*n+b] == 0 {
			beats.unset(a, b)
			losesTo.unset(b, a)
		}
	}
	// Taking the arcs by diagonals spends every item's arcs at the same rate.
	for offset := 1; offset < n && !stop(); offset++ {
		for a := range n {
			b := (a + offset) % n
			after, before := beats.row(b), losesTo.row(a)
			for w := 0; w < len(after) && left[a*n+b] > 0; w++ {
				for common := after[w] & before[w]; common != 0 && left[a*n+b] > 0; common &= common - 1 {
					c := 64*w + bits.TrailingZeros64(common)
					amount := min(left[a*n+b], left[b*n+c], left[c*n+a])
					spend(a, b, amount)
					spend(b, c, amount)
					spend(c, a, amount)
					bound += amount
				}
			}
		}
	}
	return bound, int64(n * n * (20 + beats.words/2))
}
