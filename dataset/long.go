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

// A longReader reads a table with a row per assessor and item.
type longReader struct {
	*filing
	c           *collector
	item, value *survey.Column
	names       *vocabulary
	zeros       int
}

func (p *plan) readLong(c *collector) error {
	r := &longReader{filing: p.filing(), c: c, item: p.answers[0], value: p.answers[1], names: p.vocabulary(false, false)}
	if err := p.eachRow(c, r.readRow); err != nil {
		return err
	}
	r.close(c)
	if r.zeros > 0 && 5*r.zeros > 4*len(r.dossiers) && r.zeros <= len(r.dossiers) && p.options.Unranked == "" && !slices.Contains(p.options.Blanks, "0") {
		return p.inHeader(r.value, problem(zeroProblem)).cure(zeroCure)
	}
	longest := 0
	for _, d := range r.dossiers {
		longest = max(longest, len(d.statements))
	}
	r.names.findStrays(c.options, len(r.dossiers), longest)
	c.undecided = r.names.strays != nil
	index, err := r.names.start(c, false)
	if err != nil {
		return err
	}
	c.builder.Grow(min(len(r.dossiers), maxRows))
	var entries []entry
	rows := 0
	lines := make([]int32, len(index))
	for i, d := range r.dossiers {
		if r.dossiers[i] = nil; d.spoiled {
			continue
		}
		if bad := r.check(d, lines); bad != nil {
			err = r.spoil(d, bad)
		} else {
			entries = entries[:0]
			for _, s := range d.statements {
				entries = append(entries, entry{index[s.item], s.value})
			}
			before := c.report.Rows
			err = c.addAnswer(d.assessor, entries)
			rows += (c.report.Rows - before) * max(1, len(entries))
		}
		if err != nil {
			return err
		}
	}
	c.report.Rows = rows
	c.noteAbsentees(longest)
	return nil
}

// spoil rejects a row. If bad rows are skipped, its assessor's whole ranking
// is, since the item would otherwise count as unranked.
func (r *longReader) spoil(d *dossier, bad *Error) error {
	if d != nil && r.options.SkipBadRows {
		d.spoiled, bad.Problem = true, bad.Problem+", so the whole ranking of this assessor is left out"
	}
	return r.c.reject(bad)
}

func (r *longReader) readRow(row table.Row) error {
	d, bad := r.open(row)
	if bad != nil {
		return r.spoil(d, bad)
	}
	item, text := r.names.number(row.Cell(r.item.Index)), row.Cell(r.value.Index)
	value := r.parser.Read(text)
	switch {
	case len(r.names.names) > maxItems:
		return tooManyItems().at(row.Line)
	case value.Class == cell.Text:
		return r.spoil(d, inColumn(r.value, notANumber(text)).at(row.Line))
	case item == noItem && value.Class == cell.Blank:
		return nil
	case item == noItem:
		return r.spoil(d, inColumn(r.item, missingItem(row.Cell(r.item.Index))).at(row.Line))
	case value.Class == cell.Blank:
	case value.Number == 0 && r.options.Best == "":
		r.zeros++
	default:
		d.statements = append(d.statements, statement{int32(row.Line), int32(item), value.Number})
	}
	r.names.uses[item]++
	return nil
}

// check returns the first fault in an assessor's rows. lines is zeroed space, by item.
func (r *longReader) check(d *dossier, lines []int32) *Error {
	defer func() {
		for _, s := range d.statements {
			lines[s.item] = 0
		}
	}()
	for _, s := range d.statements {
		column, bad := r.item, r.names.checkStray(int(s.item))
		if earlier := lines[s.item]; earlier > 0 {
			bad = problem("assessor %s already ranked %s on line %d", cell.Quote(d.id), cell.Quote(r.names.names[s.item]), earlier).cure("keep one row per assessor and item")
		}
		if bad == nil && r.options.Best == "" {
			column, bad = r.value, checkRank(s.value, len(r.c.kept))
		}
		if lines[s.item] = s.line; bad != nil {
			return inColumn(column, bad).at(int(s.line))
		}
	}
	return nil
}
