package stagewise

import "github.com/bayesrank/bayesrank/rank"

// A choice is an assessor's picking of an item from among those that remain. Its
// mistake depends on the consensus only through the set of items before that one.
type choice struct {
	others      set
	item, stage uint8
	// ceiling limits the mistake; it matters under the tied-rank assumption only.
	ceiling uint8
}

// A choiceIndex lists the distinct choices in the data. With few items there are
// far fewer of them than there are assessors and stages.
type choiceIndex struct {
	items   int
	choices []choice
	// made[ends[i−1]:ends[i]] are the choices of observation i.
	made []int32
	ends []int
}

// eachChoice visits the choices in a top-k list or an ordering of all the given items.
func eachChoice(listed []int, all set, tiedRank bool, visit func(choice)) {
	last := all.size() - 1
	if listed = listed[:min(len(listed), last)]; tiedRank {
		last = len(listed)
	}
	for stage, item := range listed {
		all = all.without(only(item))
		visit(choice{others: all, item: uint8(item), stage: uint8(stage), ceiling: uint8(last - stage)})
	}
}

func indexChoices(items int, data *rank.Data, tiedRank bool) *choiceIndex {
	index, known, all := &choiceIndex{items: items}, map[choice]int32{}, everything(items)
	for i := range data.Observations {
		eachChoice(data.Observations[i].Listed(), all, tiedRank, func(c choice) {
			at, seen := known[c]
			if !seen {
				at = int32(len(index.choices))
				index.choices = append(index.choices, c)
				// Beyond this many, repeats are too rare to pay for the map.
				if len(known) < 1<<20 {
					known[c] = at
				}
			}
			index.made = append(index.made, at)
		})
		index.ends = append(index.ends, len(index.made))
	}
	return index
}

type weightedChoice struct {
	choice
	mass float64
}

// judgeMembers are the members of a model with judge stages.
type judgeMembers struct {
	*choiceIndex
	all            set
	byItem         [][]weightedChoice
	mass, reaching []float64
}

func (index *choiceIndex) newMembers() members {
	return &judgeMembers{choiceIndex: index, all: everything(index.items), byItem: make([][]weightedChoice, index.items),
		mass: make([]float64, len(index.choices)), reaching: make([]float64, index.items-1)}
}

func (m *judgeMembers) load(mass []float64) {
	clear(m.mass)
	clear(m.reaching)
	start := 0
	for i, end := range m.ends {
		if mass[i] > 0 && end > start {
			for _, at := range m.made[start:end] {
				m.mass[at] += mass[i]
			}
			m.reaching[end-start-1] += mass[i]
		}
		start = end
	}
	weights(m.reaching) // from the mass that stops at each stage
	for item := range m.byItem {
		m.byItem[item] = m.byItem[item][:0]
	}
	for at, c := range m.choices {
		if m.mass[at] > 0 {
			m.byItem[c.item] = append(m.byItem[c.item], weightedChoice{c, m.mass[at]})
		}
	}
}

func (m *judgeMembers) add(order rank.Ordering) {
	eachChoice(order, m.all, false, func(c choice) {
		m.byItem[c.item] = append(m.byItem[c.item], weightedChoice{c, 1})
		m.reaching[c.stage]++
	})
}

func (m *judgeMembers) totals() []float64 { return m.reaching }

func (m *judgeMembers) count(t *tally) {
	for item, better := range t.better {
		m.countItem(item, better, t.counts)
	}
}

// countItem adds the mistakes made in choosing an item that has the given items before it.
func (m *judgeMembers) countItem(item int, better set, counts table) {
	choices := m.byItem[item]
	for i := range choices {
		c := &choices[i]
		counts.rows[c.stage][min(c.others.shared(better), int(c.ceiling))] += c.mass
	}
}

func (m *judgeMembers) swap(t *tally, k int) bool {
	a, b := t.order[k], t.order[k+1]
	m.pass(a, b, t.better[a], 1, t.counts)
	m.pass(b, a, t.better[a], -1, t.counts)
	return true
}

// pass moves mass up or down by one mistake, where item was chosen while rival remained.
func (m *judgeMembers) pass(item, rival int, betterThanBoth set, sign float64, counts table) {
	choices, rivalSet := m.byItem[item], only(rival)
	for i := range choices {
		if c := &choices[i]; c.others.meets(rivalSet) {
			if v := c.others.shared(betterThanBoth); v < int(c.ceiling) {
				row := counts.rows[c.stage]
				row[v] -= sign * c.mass
				row[v+1] += sign * c.mass
			}
		}
	}
}
