package dataset

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
)

// A selection says which of a file's items to keep.
type selection struct {
	items, exclude []string
	// open allows items to add items that no answer mentions.
	open bool
}

// apply returns the names of the kept items and, for each of the file's, its index among them or -1.
func (s selection) apply(inFile []string) (names []string, kept []int, err error) {
	all := slices.Clone(inFile)
	index := make(map[string]int, len(all))
	for i, name := range all {
		index[cell.Fold(name)] = i
	}
	var chosen []int
	for _, name := range s.items {
		i, found := index[cell.Fold(name)]
		if !found {
			i, index[cell.Fold(name)], all = len(all), len(all), append(all, cell.Tidy(name))
		}
		chosen = append(chosen, i)
	}
	// A new name is a typing error, unless the list also covers all of the file's items.
	if len(all) > len(inFile) && (!s.open || len(chosen) < len(all)) {
		name := all[len(inFile)]
		return nil, nil, problem("items lists %s, which is not in the file", cell.Quote(name)).cure("%s", cell.Suggest(name, inFile))
	}
	if len(s.items) == 0 {
		for i := range all {
			chosen = append(chosen, i)
		}
	}
	excluded := make([]bool, len(all))
	for _, name := range s.exclude {
		i, found := index[cell.Fold(name)]
		if !found {
			return nil, nil, problem("exclude lists %s, which is not an item", cell.Quote(name)).cure("%s", cell.Suggest(name, all))
		}
		excluded[i] = true
	}
	kept = slices.Repeat([]int{-1}, len(all))
	for _, i := range chosen {
		if !excluded[i] {
			kept[i], names = len(names), append(names, all[i])
		}
	}
	switch {
	case len(names) > maxItems:
		return nil, nil, tooManyItems()
	case len(names) < 2 && len(all) > 1:
		return nil, nil, problem("only %s left, but a ranking needs at least 2 items", plural(len(names), "item")).cure("exclude fewer")
	case len(names) < 2:
		return nil, nil, problem("the answers name %s, but a ranking needs at least 2 items", plural(len(names), "item")).cure("check the file, or list every item in items")
	}
	return names, kept, nil
}

// distinctNames tidies the names in a list of candidates, and adds a number to any that is missing or repeated.
func (c *collector) distinctNames(names []string, numbers []int) []string {
	uses := map[string]int{}
	for i, name := range names {
		if names[i] = cell.Tidy(name); names[i] == "" {
			names[i] = fmt.Sprint(numbers[i])
		}
		uses[cell.Fold(names[i])]++
	}
	var renamed []string
	for i, name := range names {
		for uses[cell.Fold(names[i])] > 1 {
			names[i] = fmt.Sprintf("%s (%d)", names[i], numbers[i])
			uses[cell.Fold(names[i])]++
		}
		if names[i] != name {
			renamed = append(renamed, names[i])
		}
	}
	if len(renamed) > 0 {
		c.note("Items that share a name are told apart by their numbers: %s.", cell.List(renamed))
	}
	return names
}

// A vocabulary numbers the item names in cells, whatever their letter case and spacing.
type vocabulary struct {
	isBlank func(string) bool
	names   []string
	// uses counts the mentions of each name in good rows.
	uses []int
	// spelled and folded give the number of a name, or noItem.
	spelled, folded map[string]int
	respelled       []string
}

const noItem = -1

func newVocabulary(isBlank func(string) bool) *vocabulary {
	return &vocabulary{isBlank: isBlank, spelled: map[string]int{}, folded: map[string]int{}}
}

// wholeFloat matches an item number as a data frame with missing values writes it.
var wholeFloat = regexp.MustCompile(`^(\d+)[.,]0+$`)

// number returns the number of the name in a cell, or noItem if the cell is blank.
func (v *vocabulary) number(text []byte) int {
	if len(text) == 0 {
		return noItem
	}
	if number, found := v.spelled[string(text)]; found {
		return number
	}
	name := wholeFloat.ReplaceAllString(cell.Tidy(string(text)), "$1")
	key := cell.Fold(name)
	number, found := v.folded[key]
	switch {
	case v.isBlank(name):
		number = noItem
	case !found:
		number, v.folded[key] = len(v.names), len(v.names)
		v.names, v.uses = append(v.names, name), append(v.uses, 0)
	case name != v.names[number] && !slices.Contains(v.respelled, v.names[number]):
		v.respelled = append(v.respelled, v.names[number])
	}
	if len(v.spelled) < 10*maxItems {
		v.spelled[string(text)] = number
	}
	return number
}

// start begins the data with the names that good rows use, and returns the
// index among them of each number. They are sorted if asked or if all are numbers.
func (v *vocabulary) start(c *collector, sorted bool) (index []int, err error) {
	var used []int
	numeric := true
	for number, uses := range v.uses {
		if uses > 0 {
			_, whole := cell.Whole([]byte(v.names[number]))
			used, numeric = append(used, number), numeric && whole
		}
	}
	if len(used) == 0 {
		_, err := c.finish()
		return nil, err
	}
	if sorted || numeric {
		slices.SortFunc(used, func(a, b int) int { return cell.Compare(strings.ToLower(v.names[a]), strings.ToLower(v.names[b])) })
	}
	index = slices.Repeat([]int{noItem}, len(v.names))
	names := make([]string, len(used))
	for i, number := range used {
		index[number], names[i] = i, v.names[number]
	}
	if len(v.respelled) > 0 {
		c.note("Spellings that differ only in letter case or punctuation were read as one item: %s.", cell.List(v.respelled))
	}
	v.noteMisspellings(c, used)
	return index, c.start(names, selection{items: c.options.Items, exclude: c.options.Exclude, open: true}, Below)
}

// noteMisspellings points out a rare name that is close to a common one.
func (v *vocabulary) noteMisspellings(c *collector, used []int) {
	const rarer, longest, mostNotes = 5, 60, 5
	withoutDigits := func(name string) string { return strings.Trim(cell.Fold(name), "0123456789") }
	notes := 0
	for _, rare := range used {
		name := v.names[rare]
		if v.uses[rare] > 2 || len(name) < 3 || len(name) > longest || len(used) > 500 {
			continue
		}
		for _, common := range used {
			other := v.names[common]
			if v.uses[common] < rarer*v.uses[rare] || len(other) > longest || notes == mostNotes {
				continue
			}
			if distance := levenshtein.ComputeDistance(withoutDigits(name), withoutDigits(other)); distance > 0 && distance <= min(2, len(other)/2) {
				c.note("%s is named %s and is read as an item of its own; if it means %s, correct the file.", cell.Quote(name), plural(v.uses[rare], "time"), cell.Quote(other))
				notes++
			}
		}
	}
}
