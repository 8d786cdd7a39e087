package lop

import "slices"

// Components returns the strongly connected components of a graph on n items,
// each sorted, such that no edge leads to an earlier component.
//
// It is Kosaraju's algorithm on an implicit graph: a majority graph is dense,
// and storing the edges of 2,000 items would take more memory than the search.
func Components(n int, edge func(from, to int) bool) [][]int {
	seen, finished := make([]bool, n), make([]int, 0, n)
	var visit func(item int, forward bool)
	visit = func(item int, forward bool) {
		seen[item] = true
		for next := range n {
			if !seen[next] && (forward && edge(item, next) || !forward && edge(next, item)) {
				visit(next, forward)
			}
		}
		finished = append(finished, item)
	}
	for item := n - 1; item >= 0; item-- {
		if !seen[item] {
			visit(item, true)
		}
	}
	roots := finished
	finished = make([]int, 0, n)
	clear(seen)
	var components [][]int
	for _, root := range slices.Backward(roots) {
		if start := len(finished); !seen[root] {
			visit(root, false)
			component := slices.Clip(finished[start:])
			slices.Sort(component)
			components = append(components, component)
		}
	}
	return components
}
