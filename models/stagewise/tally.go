package stagewise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/rank"
)

// A tally counts the mistakes of a cluster's members under a consensus, and keeps
// up as the consensus changes.
type tally struct {
	family  *Family
	members members
	centre
	// counts[j][v] is the mass with mistake v at stage j.
	//
	// With consensus stages only the mean mistake matters, and is stored as if all
	// were 0 or 1. An item that is tied with m worse ones counts its least
	// possible mistake there, and is also counted in widths[j][m].
	counts, widths table
	// stale is set while counts await a recount.
	stale bool
	found evidence
}

// members holds weighted answers in the form that suits one kind of stages.
type members interface {
	// load replaces the members by the observations, with the given masses.
	load(mass []float64)
	// add makes one more member of a complete ordering, which it does not keep.
	add(order rank.Ordering)
	// totals has the mass that reaches each stage.
	totals() []float64
	// count fills in the cleared tables of t.
	count(t *tally)
	// swap updates the tables for the exchange of positions k and k+1, which t's
	// consensus is about to make. It reports false if only count can.
	swap(t *tally, k int) bool
}

// newMembers indexes data of counted kinds once, and returns a maker of members
// that share the index.
func (f *Family) newMembers(data *rank.Data) func() members {
	switch f.stages {
	case Consensus:
		return indexPairs(f.items, data).newMembers
	case cycles:
		return func() members { return &cycleMembers{data: data, reaching: make([]float64, f.items-1)} }
	}
	return indexChoices(f.items, data, f.tiedRank).newMembers
}

func (f *Family) newTally(m members) *tally {
	t := &tally{family: f, members: m, centre: newCentre(f.items), counts: newTable(f.items)}
	if f.stages == Consensus {
		t.widths = newTable(f.items)
	}
	return t
}

// reset moves to a consensus. It must follow any change of the members.
func (t *tally) reset(order rank.Ordering) {
	t.place(order)
	t.stale = true
}

func (t *tally) refresh() {
	if t.stale {
		clear(t.counts.cells)
		clear(t.widths.cells)
		t.members.count(t)
		t.stale = false
	}
}

// copyFrom takes the state of a tally of the same members.
func (t *tally) copyFrom(other *tally) {
	other.refresh()
	t.place(other.order)
	copy(t.counts.cells, other.counts.cells)
	copy(t.widths.cells, other.widths.cells)
	t.stale = false
}

// shift moves the item at position from to position to.
func (t *tally) shift(from, to int) {
	for ; from < to; from++ {
		t.swap(from)
	}
	for ; from > to; from-- {
		t.swap(from - 1)
	}
}

func (t *tally) swap(k int) {
	t.stale = t.stale || !t.members.swap(t, k)
	a, b := t.order[k], t.order[k+1]
	t.order[k], t.order[k+1], t.position[a], t.position[b] = b, a, k+1, k
	t.better[a], t.better[b] = t.better[a].with(only(b)), t.better[a]
}

// rearrange puts items at the positions from start onwards, where they now stand
// in another order.
func (t *tally) rearrange(start int, items []int) {
	for k, item := range items {
		t.shift(t.position[item], start+k)
	}
}

// score returns the log-likelihood; under the tied-rank assumption, up to a term
// that does not depend on the consensus.
func (t *tally) score(s scores) float64 {
	t.refresh()
	return floats.Dot(t.counts.cells, s.logs.cells) + floats.Dot(t.widths.cells, s.spans.cells)
}

// evidence returns the summary for the law, which lasts until the next call.
func (t *tally) evidence() *evidence {
	t.refresh()
	t.found = evidence{t.family.law.statistics(t.counts, t.found.statistics), t.members.totals(), t.widths}
	return &t.found
}

// cycleMembers are the members of a cyclic model. A swap can change any later
// stage, so they are counted afresh each time.
type cycleMembers struct {
	data     *rank.Data
	lists    [][]int
	mass     []float64
	reaching []float64
}

func (m *cycleMembers) load(mass []float64) {
	m.lists, m.mass = m.lists[:0], m.mass[:0]
	clear(m.reaching)
	for i := range mass {
		if mass[i] > 0 {
			m.include(m.data.Observations[i].Listed(), mass[i])
		}
	}
}

func (m *cycleMembers) add(order rank.Ordering) { m.include(slices.Clone(order), 1) }

func (m *cycleMembers) include(listed []int, mass float64) {
	listed = listed[:min(len(listed), len(m.reaching))]
	m.lists, m.mass = append(m.lists, listed), append(m.mass, mass)
	floats.AddConst(mass, m.reaching[:len(listed)])
}

func (m *cycleMembers) totals() []float64     { return m.reaching }
func (m *cycleMembers) swap(*tally, int) bool { return false }

func (m *cycleMembers) count(t *tally) {
	for i, listed := range m.lists {
		for stage := range listed {
			t.counts.rows[stage][t.cycleMistake(listed, stage)] += m.mass[i]
		}
	}
}
