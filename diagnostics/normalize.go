package diagnostics

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// dropped is the slot of the middle draw of a chain of odd length, which is in neither half.
const dropped = -1

// shape sets the sizes of the half-chains.
func (w *Workspace) shape(chains, draws int) {
	w.halves, w.length = 2*chains, draws/2
	total := w.halves * w.length
	resize(&w.series, total)
	if len(w.scores) != 2*total+1 {
		clear(resize(&w.scores, 2*total+1))
	}
}

func (w *Workspace) half(h int) []float64 { return w.series[h*w.length : (h+1)*w.length] }

// score returns Φ⁻¹((r − 3/8)/(S + 1/4)) for the mean rank r of tied draws.
func (w *Workspace) score(below, tied int) float64 {
	twiceRank := 2*below + tied + 1
	if w.scores[twiceRank] == 0 {
		w.scores[twiceRank] = mathext.NormalQuantile((float64(twiceRank)/2 - 0.375) / (float64(len(w.series)) + 0.25))
	}
	return w.scores[twiceRank]
}

// normalize fills the half-chains with the normal scores of sorted values.
func (w *Workspace) normalize(sorted []float64, slots []int32) {
	for start, below := 0, 0; start < len(sorted); {
		end, tied := start, 0
		for ; end < len(sorted) && sorted[end] == sorted[start]; end++ {
			if slots[end] != dropped {
				tied++
			}
		}
		for _, slot := range slots[start:end] {
			if slot != dropped {
				w.series[slot] = w.score(below, tied)
			}
		}
		start, below = end, below+tied
	}
}

// fold sorts the distances from the median by merging outwards from it.
func (w *Workspace) fold() {
	n := len(w.sorted)
	median := (w.sorted[(n-1)/2] + w.sorted[n/2]) / 2
	folded, slots := resize(&w.folded, n), resize(&w.foldedSlots, n)
	up := sort.SearchFloat64s(w.sorted, median)
	down := up - 1
	for i := range folded {
		if down < 0 || up < n && w.sorted[up]-median < median-w.sorted[down] {
			folded[i], slots[i] = w.sorted[up]-median, w.slots[up]
			up++
		} else {
			folded[i], slots[i] = median-w.sorted[down], w.slots[down]
			down--
		}
	}
}

type keyed struct {
	key   uint64
	index int32
}

// sort fills sorted and slots from pooled. A radix sort takes a fraction of the
// time of a comparison sort, which would be most of a summary.
func (w *Workspace) sort(draws int) {
	n := len(w.pooled)
	from, to := resize(&w.keys, n), resize(&w.spareKeys, n)
	var counts [8][256]int32
	for i, x := range w.pooled {
		bits := math.Float64bits(x)
		key := bits ^ (uint64(int64(bits)>>63) | 1<<63)
		from[i] = keyed{key, int32(i)}
		for digit := range counts {
			counts[digit][uint8(key>>(8*digit))]++
		}
	}
	for digit := range counts {
		next, shift := &counts[digit], uint(8*digit)
		if int(next[uint8(from[0].key>>shift)]) == n {
			continue
		}
		below := int32(0)
		for value, count := range next {
			next[value], below = below, below+count
		}
		for _, k := range from {
			value := uint8(k.key >> shift)
			to[next[value]] = k
			next[value]++
		}
		from, to = to, from
	}
	sorted, slots := resize(&w.sorted, n), resize(&w.slots, n)
	for i, k := range from {
		sorted[i], slots[i] = w.pooled[k.index], k.index
		if draws%2 == 1 {
			chain, draw := int(k.index)/draws, int(k.index)%draws
			switch {
			case draw == w.length:
				slots[i] = dropped
			case draw < w.length:
				slots[i] -= int32(chain)
			default:
				slots[i] -= int32(chain + 1)
			}
		}
	}
}
