package dataset

import (
	"slices"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
	"github.com/bayesrank/bayesrank/dataset/internal/survey"
	"github.com/bayesrank/bayesrank/dataset/internal/table"
)

// valueColumn returns the column that is headed as ranks, or failing that as scores.
func (p *plan) valueColumn() *survey.Column {
	roles := []survey.Role{survey.Rank, survey.Score}
	if p.options.Best == High {
		slices.Reverse(roles)
	}
	for _, role := range roles {
		if c := survey.WithRole(p.free, role); c != nil && c.Numeric() {
			return c
		}
	}
	return nil
}

// mayBeLong reports whether a column of ranks stands beside two in which values repeat, one of them text.
func (p *plan) mayBeLong() bool {
	value := p.valueColumn()
	others := slices.DeleteFunc(slices.Clone(p.sheet.Columns), func(c *survey.Column) bool { return c == value || !p.sheet.Repeats(c) })
	return value != nil && len(others) >= 2 && slices.ContainsFunc(others, (*survey.Column).Textual) && len(p.options.Columns) == 0
}

// findLong settles the assessor, item and rank columns.
func (p *plan) findLong() error {
	if p.id == nil && p.options.ID != None {
		// Row numbers are no ids here.
		candidates := slices.DeleteFunc(slices.Clone(p.free), func(c *survey.Column) bool { return !p.sheet.Repeats(c) })
		p.id = survey.WithRole(candidates, survey.ID)
	}
	if len(p.options.Columns) == 0 {
		value, item := p.valueColumn(), survey.WithRole(p.free, survey.Item)
		rest := p.unclaimed(p.id, item, value)
		// One unnamed role is found by elimination. With the layout set, the usual order decides.
		missing := slices.DeleteFunc([]**survey.Column{&p.id, &item, &value}, func(c **survey.Column) bool { return *c != nil })
		if len(rest) == len(missing) && (len(missing) == 1 || p.options.Layout == Long) {
			for i, c := range missing {
				*c = rest[i]
			}
		}
		p.answers = []*survey.Column{item, value}
	}
	switch {
	case len(p.answers) != 2 || slices.Contains(p.answers, nil) || p.id == nil:
		return problem("a long table needs columns for the assessor, the item and the rank, and it is not clear which they are among %s", cell.List(survey.Names(p.sheet.Columns))).
			cure(`set layout = "long", id to the assessor column, and columns to the item and rank columns`)
	case p.answers[1].Role == survey.Score && p.options.Best == "" && cell.Word(p.answers[1].Name) != "value":
		return p.inHeader(p.answers[1], problem("these are scores, and either end could be the best")).cure(`set best = "high" or "low"`)
	}
	p.free = survey.Without(p.free, []*survey.Column{p.id})
	return nil
}

// unclaimed returns the free columns that could have a role in a long or pairs table.
func (p *plan) unclaimed(claimed ...*survey.Column) []*survey.Column {
	return slices.DeleteFunc(survey.Without(p.free, claimed), func(c *survey.Column) bool {
		return c.Empty() || c.Role == survey.ID || c.Role == survey.Count || c.Role == survey.Weight
	})
}

// A statement is one row of a long or pairs table.
type statement struct {
	line, item int32
	// value is the item's rank or score, or the number of the item that it beats.
	value float64
}

// A dossier has all rows of one assessor.
type dossier struct {
	assessor
	statements []statement
	spoiled    bool
}

// A filing sorts rows by assessor, in order of first appearance.
type filing struct {
	*assessorReader
	dossiers []dossier
	byID     map[string]int
}

// open returns the dossier of the row's assessor. It may return one with an error.
func (f *filing) open(row table.Row) (*dossier, *Error) {
	who, bad := f.read(row)
	if f.id != nil && who.id == "" {
		return nil, inColumn(f.id, problem("the assessor is missing")).at(row.Line).cure("give every row its assessor")
	}
	index, found := f.byID[who.id]
	if !found {
		if index = len(f.dossiers); f.id != nil {
			f.byID[who.id] = index
		}
		f.dossiers = append(f.dossiers, dossier{})
	}
	d := &f.dossiers[index]
	switch {
	case bad != nil:
	case d.line == 0:
		d.assessor, d.covariates = who, slices.Clone(who.covariates)
	case who.count != d.count || who.weight != d.weight || !slices.Equal(who.covariates, d.covariates):
		bad = problem("assessor %s has another count, weight or covariate on line %d", cell.Quote(who.id), d.line).at(row.Line).
			cure("give all rows of an assessor the same")
	}
	return d, bad
}

// readLong reads a table with a row per assessor and item. A bad row spoils
// its assessor's whole ranking, since the item would otherwise count as unranked.
func (p *plan) readLong(c *collector) error {
	itemColumn, valueColumn := p.answers[0], p.answers[1]
	names := p.vocabulary(false, false)
	f := &filing{assessorReader: p.assessors(), byID: map[string]int{}}
	spoil := func(d *dossier, bad *Error) error {
		if d != nil && c.options.SkipBadRows {
			d.spoiled, bad.Problem = true, bad.Problem+", so the whole ranking of this assessor is left out"
		}
		return c.reject(bad)
	}
	zeros := 0
	err := p.eachRow(c, func(row table.Row) error {
		d, bad := f.open(row)
		if bad != nil {
			return spoil(d, bad)
		}
		item := names.number(row.Cell(itemColumn.Index))
		text := row.Cell(valueColumn.Index)
		value := p.parser.Read(text)
		switch {
		case len(names.names) > maxItems:
			return tooManyItems().at(row.Line)
		case value.Class == cell.Text:
			_, bad = p.readRank(text, maxItems)
			return spoil(d, inColumn(valueColumn, bad).at(row.Line))
		case item == noItem && value.Class == cell.Blank:
		case item == noItem:
			return spoil(d, inColumn(itemColumn, problem("the item is missing")).at(row.Line).cure("name it"))
		case value.Class == cell.Blank || value.Number == 0 && p.options.Best == "":
			if names.uses[item]++; value.Class == cell.Number {
				zeros++
			}
		default:
			names.uses[item]++
			d.statements = append(d.statements, statement{int32(row.Line), int32(item), value.Number})
		}
		return nil
	})
	if err != nil {
		return err
	}
	if zeros > 0 && zeros == len(f.dossiers) && p.options.Unranked == "" {
		return p.inHeader(valueColumn, problem(zeroProblem)).cure(zeroCure)
	}
	index, err := names.start(c, false)
	if err != nil {
		return err
	}
	var entries []entry
	seen := make([]statement, len(index)) // by item, with the assessor's number as value
	for number := range f.dossiers {
		d := &f.dossiers[number]
		entries = entries[:0]
		for _, s := range d.statements {
			var bad *Error
			if earlier := seen[s.item]; earlier.line > 0 && int(earlier.value) == number {
				bad = inColumn(itemColumn, problem("assessor %s already ranked %s on line %d", cell.Quote(d.id), cell.Quote(names.names[s.item]), earlier.line)).
					cure("keep one row per assessor and item")
			} else if p.options.Best == "" {
				if bad = checkRank(s.value, len(c.kept)); bad != nil {
					inColumn(valueColumn, bad)
				}
			}
			if bad != nil && !d.spoiled {
				if err := spoil(d, bad.at(int(s.line))); err != nil {
					return err
				}
			}
			seen[s.item] = statement{line: s.line, value: float64(number)}
			entries = append(entries, entry{index[s.item], s.value})
		}
		if d.statements = nil; !d.spoiled {
			if err := c.addAnswer(d.assessor, entries); err != nil {
				return err
			}
		}
	}
	return nil
}
