package stagewise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/rank"
)

// A pairIndex lists the distinct tied groups in the data. The unranked items of
// a top-k list are one.
type pairIndex struct {
	items  int
	data   *rank.Data
	groups []set
	// groupsOf is indexed by observation, and groupsWith by item.
	groupsOf, groupsWith [][]int32
}

func indexPairs(items int, data *rank.Data) *pairIndex {
	index := &pairIndex{items: items, data: data, groupsOf: make([][]int32, len(data.Observations)), groupsWith: make([][]int32, items)}
	known := map[set]int32{}
	for i := range data.Observations {
		o := &data.Observations[i]
		if o.Kind() == rank.Complete {
			continue
		}
		for _, tied := range append(slices.Collect(o.Groups()), o.Unlisted()) {
			if len(tied) < 2 {
				continue
			}
			var group set
			for _, item := range tied {
				group = group.with(only(item))
			}
			at, seen := known[group]
			if !seen {
				at = int32(len(index.groups))
				known[group], index.groups = at, append(index.groups, group)
				for _, item := range tied {
					index.groupsWith[item] = append(index.groupsWith[item], at)
				}
			}
			index.groupsOf[i] = append(index.groupsOf[i], at)
		}
	}
	return index
}

// pairMembers are the members of a model with consensus stages. Complete
// rankings matter only through their pair counts.
type pairMembers struct {
	*pairIndex
	// below[a][b] is the mass that puts b strictly below a.
	below               [][]float64
	groupMass, reaching []float64
	// leading has the mass of the top-k lists that name each item.
	leading []float64
}

func (index *pairIndex) newMembers() members {
	m := &pairMembers{pairIndex: index, groupMass: make([]float64, len(index.groups)),
		reaching: make([]float64, index.items-1), leading: make([]float64, index.items)}
	for range index.items {
		m.below = append(m.below, make([]float64, index.items))
	}
	return m
}

func (m *pairMembers) load(mass []float64) {
	for _, row := range m.below {
		clear(row)
	}
	clear(m.groupMass)
	clear(m.leading)
	for i := range mass {
		if !(mass[i] > 0) {
			continue
		}
		for _, at := range m.groupsOf[i] {
			m.groupMass[at] += mass[i]
		}
		switch o := &m.data.Observations[i]; o.Kind() {
		case rank.Complete:
			m.addOrder(o.Listed(), mass[i])
		case rank.TopK:
			// A listed item beats all but itself and those listed before it.
			for k, item := range o.Listed() {
				m.leading[item] += mass[i]
				for _, earlier := range o.Listed()[:k+1] {
					m.below[item][earlier] -= mass[i]
				}
			}
		default:
			for p := range o.Preferences() {
				m.below[p.Winner][p.Loser] += mass[i]
			}
		}
	}
	for item, row := range m.below {
		floats.AddConst(m.leading[item], row)
	}
	clear(m.reaching)
	floats.AddConst(floats.Sum(mass), m.reaching)
}

func (m *pairMembers) addOrder(order []int, mass float64) {
	for k, item := range order {
		row := m.below[item]
		for _, later := range order[k+1:] {
			row[later] += mass
		}
	}
}

func (m *pairMembers) add(order rank.Ordering) {
	m.addOrder(order, 1)
	floats.AddConst(1, m.reaching)
}

func (m *pairMembers) totals() []float64 { return m.reaching }

func (m *pairMembers) count(t *tally) {
	for stage := range t.counts.rows {
		item := t.order[stage]
		m.countStage(t, stage, item, t.better[item])
	}
}

// countStage fills in a stage for an item that has the given items before it.
func (m *pairMembers) countStage(t *tally, stage, item int, better set) {
	if stage == len(t.counts.rows) {
		return
	}
	sum := 0.0
	for other, row := range m.below {
		if other != item && !better.meets(only(other)) {
			sum += row[item]
		}
	}
	t.counts.rows[stage][0], t.counts.rows[stage][1] = m.reaching[stage]-sum, sum
	widths := t.widths.rows[stage]
	clear(widths)
	for _, at := range m.groupsWith[item] {
		widths[m.groups[at].without(better).size()-1] += m.groupMass[at]
	}
}

func (m *pairMembers) swap(t *tally, k int) bool {
	a, b := t.order[k], t.order[k+1]
	m.countStage(t, k, b, t.better[a])
	m.countStage(t, k+1, a, t.better[a].with(only(b)))
	return true
}
