package luce

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bayesrank/bayesrank/rank"
)

// ListNames joins names for a message, and cuts a long list short.
func ListNames(names []string) string {
	const most = 12
	switch last := len(names) - 1; {
	case last < 1:
		return strings.Join(names, "")
	case last >= most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	default:
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
}

// ListItems is ListNames for some of the named items.
func ListItems(names []string, items []int) string {
	return ListNames(rank.Ordering(items).Names(names))
}

// RowName names the first input row that holds an observation.
func RowName(data *rank.Data, observation int) string {
	at := slices.IndexFunc(data.Rows, func(r rank.Row) bool { return r.Observation == observation })
	switch {
	case at < 0:
		return fmt.Sprintf("observation %d", observation+1)
	case data.Rows[at].ID != "":
		return fmt.Sprintf("assessor %q", data.Rows[at].ID)
	}
	return fmt.Sprintf("data row %d", at+1)
}
