// Package consensus finds the rankings that best represent a set of rankings:
// the Kemeny consensus with a proof of optimality, its variant with ties, and
// the rules of Borda, Copeland and Condorcet.
//
// Most functions take pair counts, as [rank.Data.PairCounts] returns them:
// counts[a][b] is the weight of the assessors who prefer a to b.
package consensus

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/consensus/internal/lop"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A Result is the outcome of a search for the Kemeny consensus.
type Result struct {
	// Solutions holds the best orderings found, at least one, in lexicographic
	// order. They are equally good. Undetermined items come last in each.
	Solutions []rank.Ordering
	Outcome
}

// An Outcome says how good the solutions of a search are.
type Outcome struct {
	// Disagreements is the weight of the preferences that a solution goes against.
	Disagreements float64
	// LowerBound is proven: no ranking has fewer disagreements.
	LowerBound float64
	// Exact is true if the solutions are proven optimal. If counts have more
	// than three decimals, totals within 10⁻⁹ of the sum of all counts are equal.
	Exact bool
	// Complete is true if the solutions are proven to be all the optima.
	Complete bool
	// Undetermined lists the items that nobody compared with another. They
	// could stand anywhere; their places do not count as further optima.
	Undetermined []int
	// Stopped says what cut the search short; it is empty if nothing did.
	Stopped Stop
}

// Kemeny returns the orderings that go against the least weight of pairwise
// preferences (Kemeny 1959). The counts may be fractional.
//
// When ctx is done or the work limit is reached, it returns the best orderings
// found so far and no error; see [Outcome.Stopped]. Unless ctx ends the search,
// the result is the same for any number of threads.
func Kemeny(ctx context.Context, counts [][]float64, options Options) (*Result, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := checkCounts(counts); err != nil {
		return nil, err
	}
	s := newSolver(ctx, counts, options)
	stopped := s.run(ctx)
	result := &Result{Outcome: s.outcome()}
	result.Stopped = stopped
	result.Solutions = s.combine(options.MaxSolutions + 1)
	if len(result.Solutions) > options.MaxSolutions {
		result.Solutions, result.Complete = result.Solutions[:options.MaxSolutions], false
	}
	slices.SortFunc(result.Solutions, slices.Compare)
	return result, nil
}

// Disagreements returns the weight of the preferences that the ordering goes
// against. For complete rankings that is the sum of their Kendall distances to it.
func Disagreements(counts [][]float64, ordering rank.Ordering) float64 {
	total := 0.0
	for i, item := range ordering {
		for _, above := range ordering[:i] {
			total += counts[item][above]
		}
	}
	return total
}

// Tau returns the average Kendall correlation between the ordering and assessors
// of the given total weight: agreements less disagreements, over
// weight·n(n−1)/2 (D'Ambrosio, Amodio and Iorio 2015, eq. 9). A pair that an
// assessor tied or did not see counts as zero.
func Tau(counts [][]float64, weight float64, ordering rank.Ordering) float64 {
	reversed := slices.Clone(ordering)
	slices.Reverse(reversed)
	n := float64(len(counts))
	return (Disagreements(counts, reversed) - Disagreements(counts, ordering)) / (weight * n * (n - 1) / 2)
}

func checkCounts(counts [][]float64) error {
	if len(counts) == 0 {
		return errors.New("the pair counts have no items")
	}
	total := 0.0
	for a, row := range counts {
		if len(row) != len(counts) {
			return fmt.Errorf("the pair counts must be square, but row %d of %d has %d cells", a, len(counts), len(row))
		}
		for b, count := range row {
			if total += count; !(count >= 0) || math.IsInf(total, 0) {
				return fmt.Errorf("pair count [%d][%d] is %v, but counts must be zero or more, with a finite sum", a, b, count)
			}
		}
	}
	return nil
}

// A solver splits the items into the strongly connected components of the strict
// majority graph. An ordering is optimal exactly if it follows every majority
// between components and orders each component optimally.
type solver struct {
	counts  [][]float64
	options Options
	// components leaves out the undetermined items.
	components   []component
	undetermined []int
}

type component struct {
	items []int
	// search is nil for a single item.
	search *lop.Search
}

func newSolver(ctx context.Context, counts [][]float64, options Options) *solver {
	s := &solver{counts: counts, options: options, undetermined: uncompared(counts)}
	settings := lop.Settings{Strategy: strategies[options.Method], Orders: options.MaxSolutions, Threads: options.Threads}
	if settings.Orders > 1 {
		settings.Orders++ // one more than is listed shows that the list is cut short
	}
	stream := random.New(options.Seed, "kemeny")
	for _, items := range lop.Components(len(counts), s.beats) {
		c := component{items: items}
		if len(items) > 1 {
			settings.Stream = stream.Split()
			c.search = lop.NewSearch(ctx, lop.NewProblem(counts, items), settings)
		}
		if !slices.Contains(s.undetermined, items[0]) {
			s.components = append(s.components, c)
		}
	}
	return s
}

func (s *solver) beats(a, b int) bool { return lop.Margin(s.counts, a, b) > 0 }

// uncompared returns the items that have no count with any other.
func uncompared(counts [][]float64) []int {
	var items []int
	for a := range counts {
		compared := false
		for b := 0; b < len(counts) && !compared; b++ {
			compared = a != b && counts[a][b]+counts[b][a] > 0
		}
		if !compared {
			items = append(items, a)
		}
	}
	return items
}

// run steps the search that has had the least work, until all are done.
func (s *solver) run(ctx context.Context) Stop {
	for reported := int64(0); ; {
		var next *lop.Search
		var work int64
		for _, c := range s.components {
			if c.search == nil {
				continue
			}
			work += c.search.Work()
			if !c.search.Done() && (next == nil || c.search.Work() < next.Work()) {
				next = c.search
			}
		}
		if next == nil && (ctx.Err() == nil || s.outcome().Exact) {
			return ""
		}
		if stop := s.options.stop(ctx, work); stop != "" {
			return stop
		}
		if s.options.Progress != nil && work >= reported+progressWork {
			reported = work
			s.options.Progress(s.outcome())
		}
		next.Step()
	}
}

func (s *solver) outcome() Outcome {
	o := Outcome{Exact: true, Complete: true, Undetermined: s.undetermined}
	var ordering rank.Ordering
	gap := 0.0
	for _, c := range s.components {
		ordering = append(ordering, c.chain(0)...)
		if c.search != nil {
			gap += c.search.Gap()
			o.Exact = o.Exact && c.search.Proven()
			o.Complete = o.Complete && c.search.Complete()
		}
	}
	o.Disagreements = Disagreements(s.counts, ordering)
	o.LowerBound = max(o.Disagreements-gap, 0)
	return o
}
