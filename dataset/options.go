package dataset

import (
	"slices"
	"strings"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
)

// Values of [Options.Layout].
const (
	Rankings   = "rankings"   // a column per item, holding its rank or score
	Orderings  = "orderings"  // item names, best first: a column per rank, or all in one cell
	Long       = "long"       // a row per assessor and item
	Pairs      = "pairs"      // a row per pairwise preference
	Transposed = "transposed" // a row per item and a column per assessor
)

// Values of [Options.Unranked].
const (
	Below  = "below"  // blanks rank below everything ranked
	Gaps   = "gaps"   // stated ranks are true positions, and blanks fill the unused ones
	Unseen = "unseen" // blanks were not on offer
)

// Values of [Options.Best].
const (
	Low  = "low"
	High = "high"
)

// None, as [Options.Count], [Options.Weight] or [Options.ID], says that no
// column has that role, whatever the columns are called.
const None = "none"

// Options says how to read a file. Whatever is left at its zero value is
// detected. Names of columns and items match in any letter case.
type Options struct {
	// Layout is [Rankings], [Orderings], [Long], [Pairs] or [Transposed].
	Layout string `toml:"layout,omitempty"`
	// Unranked says what a blank means: [Below], [Gaps] or [Unseen].
	Unranked string `toml:"unranked,omitempty"`
	// Items lists the items to keep, in the order wanted. In the rankings
	// layout these are the columns that hold the ranking.
	Items []string `toml:"items,omitempty"`
	// Exclude lists items to leave out. The rest keep their order.
	Exclude []string `toml:"exclude,omitempty"`
	// Columns names the columns that hold the answers in the other layouts:
	// the choices, best first, for orderings; item and rank for long; winner
	// and loser, or winner and the two items compared, for pairs; the item
	// names and the assessors for transposed.
	Columns []string `toml:"columns,omitempty"`
	// Count names the column that says how many assessors gave each row.
	Count string `toml:"count,omitempty"`
	// Weight names the column of survey weights, which are powers on the likelihood.
	Weight string `toml:"weight,omitempty"`
	// ID names the column that identifies assessors.
	ID string `toml:"id,omitempty"`
	// Covariates names the columns that describe assessors. None is kept unless named.
	Covariates []string `toml:"covariates,omitempty"`
	// Sheet is the name or number of a workbook's sheet.
	Sheet string `toml:"sheet,omitempty"`
	// Question chooses among several ranking questions, by name, part of the name, or number.
	Question string `toml:"question,omitempty"`
	// Best declares the cells to be scores, of which [Low] or [High] ones are best.
	Best string `toml:"best,omitempty"`
	// Blanks lists further spellings of a blank, such as "99".
	Blanks []string `toml:"blanks,omitempty"`
	// Header is the line that holds the column names, or -1 if none does.
	Header int `toml:"header,omitzero"`
	// Separator is the character between cells, or "tab", "space" or "none".
	Separator string `toml:"separator,omitempty"`
	// Encoding is the name of the text encoding, such as "windows-1250".
	Encoding string `toml:"encoding,omitempty"`
	// SkipBadRows leaves out rows that cannot be read, and lists them in the report.
	SkipBadRows bool `toml:"skip_bad_rows,omitempty"`
	// KeepBlankRows keeps assessors who ranked nothing, as prediction needs.
	// Otherwise they are left out, with a note.
	KeepBlankRows bool `toml:"-"`
}

// normalized returns o with its keywords in lower case, or the first setting
// that no file could satisfy.
func (o Options) normalized() (Options, error) {
	for _, key := range []struct {
		name    string
		value   *string
		allowed []string
	}{
		{"layout", &o.Layout, []string{Rankings, Orderings, Long, Pairs, Transposed}},
		{"unranked", &o.Unranked, []string{Below, Gaps, Unseen}},
		{"best", &o.Best, []string{Low, High}},
	} {
		given := *key.value
		if *key.value = strings.ToLower(strings.TrimSpace(given)); *key.value != "" && !slices.Contains(key.allowed, *key.value) {
			return o, problem("%s = %s is not known", key.name, cell.Quote(given)).cure("use one of %s", cell.List(key.allowed))
		}
	}
	for _, key := range []struct {
		name  string
		names []string
	}{{"items", o.Items}, {"columns", o.Columns}, {"covariates", o.Covariates}} {
		if _, second := firstRepeat(key.names); second >= 0 {
			return o, problem("%s lists %s twice", key.name, cell.Quote(key.names[second])).cure("list it once")
		}
	}
	switch {
	case len(o.Items) == 1:
		return o, problem("items lists only %s, but a ranking needs at least 2 items", cell.Quote(o.Items[0])).cure("list every item")
	case o.Unranked == Gaps && o.Best != "":
		return o, problem(`unranked = "gaps" needs true ranks, but best declares the cells to be scores`).cure(`remove best, or set unranked to "below" or "unseen"`)
	case o.Header < -1:
		return o, problem("header = %d is not a line", o.Header).cure("give the line of the column names, or -1 if there are none")
	}
	return o, nil
}

// firstRepeat returns the indexes of the first two names that match, or -1 twice.
func firstRepeat(names []string) (first, second int) {
	seen := make(map[string]int, len(names))
	for i, name := range names {
		key := cell.Fold(name)
		if earlier, found := seen[key]; found {
			return earlier, i
		}
		seen[key] = i
	}
	return -1, -1
}
