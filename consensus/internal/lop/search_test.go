package lop

import (
	"fmt"
	"slices"
	"testing"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
	"github.com/google/go-cmp/cmp"
)

// tournaments draw one cell of a matrix of counts. Independent cells make the
// relaxation much weaker than rankings do, so the tree has to branch.
var tournaments = []struct {
	name string
	cell func(s *random.Stream) float64
}{
	{"narrow", func(s *random.Stream) float64 { return float64(s.IntN(3)) }},
	{"wide", func(s *random.Stream) float64 { return float64(s.IntN(1000)) }},
	{"fractional", (*random.Stream).Float64},
	{"thirds", func(s *random.Stream) float64 { return float64(s.IntN(7)) / 3 }},
	{"heavy-tailed", func(s *random.Stream) float64 { return 1 / s.Float64() / s.Float64() / s.Float64() }},
}

func randomProblem(n int, s *random.Stream, cell func(*random.Stream) float64) *Problem {
	counts := make([][]float64, n)
	for a := range counts {
		for range n {
			counts[a] = append(counts[a], cell(s))
		}
	}
	return NewProblem(counts, rank.Identity(n))
}

func never() bool { return false }

func sorted(orders []rank.Ordering) []rank.Ordering {
	return slices.SortedFunc(slices.Values(orders), slices.Compare)
}

// The tree starts from a poor order and gets no help from the heuristics, so a
// bound that is too high loses an optimum.
func TestTreeAgreesWithSubsets(t *testing.T) {
	for _, kind := range tournaments {
		for trial := range 40 {
			n, capacity := 3+trial%14, []int{1, 4, 3000}[trial%3]
			p := randomProblem(n, random.New(uint64(trial), kind.name), kind.cell)
			want, got := newPool(p, capacity), newPool(p, capacity)
			solveBySubsets(p, want)
			name := fmt.Sprintf("%s, trial %d", kind.name, trial)
			if bound, _ := p.packingBound(never); bound > want.cost {
				t.Errorf("%s: the packing bound %d is above the optimum %d", name, bound, want.cost)
			}

			got.offer(rank.Identity(n), p.cost(rank.Identity(n)))
			for search := newTree(p, rank.Identity(n), 0); len(search.open) > 0; {
				if bound := min(search.bound(), got.cost-p.Tolerance); bound > want.cost {
					t.Fatalf("%s: the bound %d is above the optimum %d", name, bound, want.cost)
				}
				search.grow(got, &runner{t.Context(), 1})
			}
			if got.cost > want.cost+p.Tolerance || len(got.orders) != len(want.orders) {
				t.Fatalf("%s: %d orders of cost %d, want %d of cost %d", name, len(got.orders), got.cost, len(want.orders), want.cost)
			}
			if diff := cmp.Diff(sorted(want.orders), sorted(got.orders)); diff != "" && !want.full() {
				t.Errorf("%s: optima differ:\n%s", name, diff)
			}
		}
	}
}
