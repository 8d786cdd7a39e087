package consensus

import (
	"slices"

	"github.com/bayesrank/bayesrank/rank"
)

// choices returns how many best orders the component has.
func (c component) choices() int {
	if c.search == nil {
		return 1
	}
	return len(c.search.Orders())
}

// chain returns the component's items in one of its best orders.
func (c component) chain(choice int) []int {
	if c.search == nil {
		return c.items
	}
	return renumbered(c.search.Orders()[choice], c.items)
}

// combine returns up to limit whole orderings: for each choice of one best order
// per component, each way to interleave them that follows the majorities between
// components. Only tied pairs leave more than one way.
func (s *solver) combine(limit int) []rank.Ordering {
	m := merger{solver: s, limit: limit, chains: make([][]int, len(s.components)), waiting: make([]int, len(s.counts))}
	m.findSpans()
	for i, c := range s.components {
		for _, item := range c.items {
			m.block(i, item, 1)
		}
	}
	m.choose(0)
	return m.orderings
}

type merger struct {
	*solver
	limit int
	// chains holds what is left to place of each component.
	chains [][]int
	// spans has, for each item, the run of components that ties join to its own.
	// Components of different spans never interleave.
	spans []span
	// byPosition lists the items component by component.
	byPosition []int
	// waiting counts, for each item, the unplaced items of other components of
	// its span that beat it.
	waiting   []int
	placed    rank.Ordering
	orderings []rank.Ordering
}

type span struct{ start, end int }

func (m *merger) findSpans() {
	m.spans = make([]span, len(m.counts))
	for start, end := 0, 1; start < len(m.components); start, end = end, end+1 {
		for i := start; i < end; i++ {
			for later := len(m.components) - 1; later >= end; later-- {
				if m.tied(m.components[i], m.components[later]) {
					end = later + 1
				}
			}
		}
		for _, c := range m.components[start:end] {
			for _, item := range c.items {
				m.spans[item], m.byPosition = span{start, end}, append(m.byPosition, item)
			}
		}
	}
}

// tied reports whether some item of a component fails to beat one of a later component.
func (m *merger) tied(earlier, later component) bool {
	return slices.ContainsFunc(earlier.items, func(a int) bool {
		return slices.ContainsFunc(later.items, func(b int) bool { return !m.beats(a, b) })
	})
}

// block adds change to the wait of all that the item beats in later components.
func (m *merger) block(component, item, change int) {
	for _, later := range m.components[component+1 : m.spans[item].end] {
		for _, other := range later.items {
			if m.beats(item, other) {
				m.waiting[other] += change
			}
		}
	}
}

func (m *merger) choose(component int) {
	if component == len(m.components) {
		m.interleave()
		return
	}
	c := m.components[component]
	for choice := 0; choice < c.choices() && len(m.orderings) < m.limit; choice++ {
		m.chains[component] = c.chain(choice)
		m.choose(component + 1)
	}
}

func (m *merger) interleave() {
	if len(m.placed)+len(m.undetermined) == len(m.counts) {
		m.orderings = append(m.orderings, slices.Concat(m.placed, m.undetermined))
		return
	}
	open := m.spans[m.byPosition[len(m.placed)]]
	for i := open.start; i < open.end; i++ {
		chain := m.chains[i]
		if len(chain) == 0 || m.waiting[chain[0]] > 0 {
			continue
		}
		m.placed, m.chains[i] = append(m.placed, chain[0]), chain[1:]
		m.block(i, chain[0], -1)
		if m.interleave(); len(m.orderings) == m.limit {
			return
		}
		m.block(i, chain[0], 1)
		m.placed, m.chains[i] = m.placed[:len(m.placed)-1], chain
	}
}
