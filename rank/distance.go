package rank

import (
	"fmt"
	"math/bits"
	"strings"
	"sync"
)

// A Distance measures how far apart two rankings of the same items are. It must
// be zero between equal rankings, must not change when the items are renumbered,
// and must be safe for concurrent use.
type Distance interface {
	Between(a, b Ranking) float64
}

// A PositionDistance is a sum over items of a cost that depends only on the
// item's two positions. Models use this to avoid passes over the data.
type PositionDistance interface {
	Distance
	Cost(a, b int) float64
}

type (
	// Footrule is Σ|a−b|.
	Footrule struct{}
	// Spearman is Σ(a−b)².
	Spearman struct{}
	// Hamming counts the items whose positions differ.
	Hamming struct{}
	// Kendall counts the pairs of items that are ordered differently.
	Kendall struct{}
	// Cayley is the least number of swaps that turn one ranking into the other.
	Cayley struct{}
	// Ulam is the least number of items that must be moved: n minus the length
	// of the longest common subsequence of the two orderings.
	Ulam struct{}
)

// Distances returns the six classical distances. Each prints as its name.
func Distances() []Distance {
	return []Distance{Footrule{}, Kendall{}, Spearman{}, Hamming{}, Cayley{}, Ulam{}}
}

// ParseDistance returns the distance with the given name: one of [Distances], or [RootSpearman].
func ParseDistance(name string) (Distance, error) {
	var names []string
	for _, d := range append(Distances(), RootSpearman{}) {
		if DistanceName(d) == name {
			return d, nil
		}
		names = append(names, DistanceName(d))
	}
	return nil, fmt.Errorf("unknown distance %q: use one of %s", name, strings.Join(names, ", "))
}

// DistanceName returns what d's String method returns, or else the name of its type.
func DistanceName(d Distance) string {
	if named, ok := d.(fmt.Stringer); ok {
		return named.String()
	}
	return fmt.Sprintf("%T", d)
}

// String returns the name that [ParseDistance] reads.
func (Footrule) String() string { return "footrule" }

// String returns the name that [ParseDistance] reads.
func (Spearman) String() string { return "spearman" }

// String returns the name that [ParseDistance] reads.
func (Hamming) String() string { return "hamming" }

// String returns the name that [ParseDistance] reads.
func (Kendall) String() string { return "kendall" }

// String returns the name that [ParseDistance] reads.
func (Cayley) String() string { return "cayley" }

// String returns the name that [ParseDistance] reads.
func (Ulam) String() string { return "ulam" }

// Cost implements [PositionDistance].
func (Footrule) Cost(a, b int) float64 { return float64(max(a-b, b-a)) }

// Cost implements [PositionDistance].
func (Spearman) Cost(a, b int) float64 { return float64((a - b) * (a - b)) }

// Cost implements [PositionDistance].
func (Hamming) Cost(a, b int) float64 {
	if a == b {
		return 0
	}
	return 1
}

// Between implements [Distance].
func (Footrule) Between(a, b Ranking) float64 {
	sum := 0
	for item, position := range a {
		sum += max(position-b[item], b[item]-position)
	}
	return float64(sum)
}

// Between implements [Distance].
func (Spearman) Between(a, b Ranking) float64 {
	sum := 0
	for item, position := range a {
		sum += (position - b[item]) * (position - b[item])
	}
	return float64(sum)
}

// Between implements [Distance].
func (Hamming) Between(a, b Ranking) float64 {
	misses := 0
	for item, position := range a {
		if position != b[item] {
			misses++
		}
	}
	return float64(misses)
}

// Between implements [Distance].
func (Kendall) Between(a, b Ranking) float64 {
	if len(a) > smallRanking {
		return onLargeRelative(a, b, inversions)
	}
	var relative [smallRanking]uint8
	for item, position := range a {
		relative[position] = uint8(b[item])
	}
	seen, count := uint64(0), 0
	for _, position := range relative[:len(a)] {
		count += bits.OnesCount64(seen >> position)
		seen |= 1 << position
	}
	return float64(count)
}

// Between implements [Distance].
func (Cayley) Between(a, b Ranking) float64 {
	if len(a) > smallRanking {
		return onLargeRelative(a, b, func(relative, _ []int) int { return transpositions(relative) })
	}
	var relative [smallRanking]uint8
	for item, position := range a {
		relative[position] = uint8(b[item])
	}
	return float64(transpositions(relative[:len(a)]))
}

// Between implements [Distance].
func (Ulam) Between(a, b Ranking) float64 {
	if len(a) > smallRanking {
		return onLargeRelative(a, b, outsideLongestRun)
	}
	var relative [smallRanking]uint8
	for item, position := range a {
		relative[position] = uint8(b[item])
	}
	// Patience sorting, with the tops of the piles as a set of bits.
	tops := uint64(0)
	for _, position := range relative[:len(a)] {
		above := tops >> position << position
		tops = tops&^(above&-above) | 1<<position
	}
	return float64(len(a) - bits.OnesCount64(tops))
}

// smallRanking is the most positions that fit in a set of bits.
const smallRanking = 64

var largeBuffers = sync.Pool{New: func() any { return new([]int) }}

// onLargeRelative measures the permutation that takes a's positions to b's.
func onLargeRelative(a, b Ranking, measure func(relative, scratch []int) int) float64 {
	n := len(a)
	buffer := largeBuffers.Get().(*[]int)
	defer largeBuffers.Put(buffer)
	if len(*buffer) < 2*n+1 {
		*buffer = make([]int, 2*n+1)
	}
	relative := (*buffer)[:n]
	for item, position := range a {
		relative[position] = b[item]
	}
	return float64(measure(relative, (*buffer)[n:2*n+1]))
}

// inversions counts with a Fenwick tree.
func inversions(relative, tree []int) int {
	clear(tree)
	count := 0
	for seen, position := range relative {
		count += seen
		for i := position; i > 0; i &= i - 1 {
			count -= tree[i]
		}
		for i := position + 1; i < len(tree); i += i & -i {
			tree[i]++
		}
	}
	return count
}

// transpositions sorts relative by swaps and counts them.
func transpositions[T uint8 | int](relative []T) int {
	count := 0
	for i := range relative {
		for j := relative[i]; int(j) != i; j = relative[i] {
			relative[i], relative[j] = relative[j], j
			count++
		}
	}
	return count
}

func outsideLongestRun(relative, tops []int) int {
	piles := 0
	for _, position := range relative {
		low, high := 0, piles
		for low < high {
			if middle := (low + high) / 2; tops[middle] < position {
				low = middle + 1
			} else {
				high = middle
			}
		}
		tops[low] = position
		piles = max(piles, low+1)
	}
	return len(relative) - piles
}
