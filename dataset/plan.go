package dataset

import (
	"slices"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
	"github.com/bayesrank/bayesrank/dataset/internal/survey"
	"github.com/bayesrank/bayesrank/dataset/internal/table"
)

// A plan says what each column of a table is for.
type plan struct {
	options Options
	parser  *cell.Parser
	sheet   *survey.Sheet
	layout  string

	// free has the columns that have no use yet.
	free []*survey.Column
	// answers has the columns that hold the ranking, in the order of [Options.Columns].
	answers []*survey.Column
	// question is set for rankings and orderings, and others has the sheet's other likely questions.
	question *survey.Question
	others   []*survey.Question
	// ranked is set if some question reads as rankings, even if none was chosen.
	ranked bool

	id, count, weight *survey.Column
	covariates        []*survey.Column
}

func planTable(t table.Table, options Options) (*plan, error) {
	p := &plan{options: options, layout: options.Layout, parser: &cell.Parser{CommaSeparated: t.Separator == ','}}
	p.parser.AddBlanks(options.Blanks)
	var err error
	if p.sheet, err = survey.Scan(t, options.Header, p.parser); err != nil {
		return nil, err
	}
	p.free = p.sheet.Columns
	if err := p.claimNamed(); err != nil {
		return p, err
	}
	if err := p.findAnswers(); err != nil {
		return p, err
	}
	p.free = survey.Without(p.free, p.answers)
	return p, p.findRoles()
}

// claim returns the column that a setting names, and takes it from the free ones.
func (p *plan) claim(key, name string) (*survey.Column, error) {
	found := p.sheet.Find(name)
	switch {
	case len(found) == 0:
		return nil, problem("%s names the column %s, which is not in the file", key, cell.Quote(name)).cure("%s", cell.Suggest(name, survey.Names(p.sheet.Columns)))
	case len(found) > 1:
		return nil, p.inHeader(found[1], problem("%s names %s, but column %d has that name too", key, cell.Quote(name), found[0].Index+1)).
			cure(`rename one, or write "column %d"`, found[0].Index+1)
	case !slices.Contains(p.free, found[0]):
		return nil, problem("%s names the column %s, which another setting names too", key, cell.Quote(name)).cure("give each column one use")
	}
	p.free = survey.Without(p.free, found)
	return found[0], nil
}

func (p *plan) claimAll(key string, names []string) (columns []*survey.Column, err error) {
	for _, name := range names {
		c, err := p.claim(key, name)
		if err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// A role ties a setting to the column that it names.
type role struct {
	key, name string
	kind      survey.Role
	column    **survey.Column
}

func (p *plan) roles() []role {
	return []role{
		{"id", p.options.ID, survey.ID, &p.id},
		{"count", p.options.Count, survey.Count, &p.count},
		{"weight", p.options.Weight, survey.Weight, &p.weight},
	}
}

func (p *plan) claimNamed() (err error) {
	for _, r := range p.roles() {
		if r.name != "" && r.name != None {
			if *r.column, err = p.claim(r.key, r.name); err != nil {
				return err
			}
		}
	}
	if p.covariates, err = p.claimAll("covariates", p.options.Covariates); err != nil {
		return err
	}
	p.answers, err = p.claimAll("columns", p.options.Columns)
	return err
}

// findRoles takes the id, count and weight from their headings.
func (p *plan) findRoles() error {
	for _, q := range p.others {
		p.free = survey.Without(p.free, q.Columns)
	}
	for _, r := range p.roles() {
		c := survey.WithRole(p.free, r.kind)
		if r.name != "" || *r.column != nil || c == nil || r.kind != survey.ID && !p.sheet.HasDigits(c) {
			continue
		}
		rival := survey.WithRole(survey.Without(p.free, []*survey.Column{c}), r.kind)
		switch {
		case r.kind != survey.ID && rival != nil && p.sheet.HasDigits(rival):
			return p.inHeader(rival, problem("both %s and %s could be the %s column", cell.Quote(c.Name), cell.Quote(rival.Name), r.key)).
				cure(`set %s to one of them, or to "none"`, r.key)
		case r.kind == survey.Weight && p.looksScored(c):
			return p.inHeader(c, problem("this could be an item or the survey weights")).
				cure(`set weight = %s, or list the column with the other items in items`, cell.Quote(c.Name))
		}
		*r.column = c
	}
	return nil
}

// looksScored reports whether a column holds only numbers that the items' scores use.
func (p *plan) looksScored(c *survey.Column) bool {
	if p.options.Best == "" || p.layout != Rankings || len(p.options.Items) > 0 {
		return false
	}
	scores := map[float64]bool{}
	for _, item := range p.answers {
		for _, score := range item.Numbers() {
			scores[score] = true
		}
	}
	return !slices.ContainsFunc(c.Numbers(), func(x float64) bool { return x != 0 && (!scores[x] || x != float64(int(x))) })
}

func (p *plan) findAnswers() error {
	if p.layout == "" {
		p.layout = p.namedLayout()
	}
	if p.layout == "" || p.layout == Rankings || p.layout == Orderings {
		err := p.findQuestion()
		// Long tables with unusual headings are tried last, since a ranked item may be called "Place".
		if p.options.Layout != "" || p.question != nil && p.question.Likely || !p.mayBeLong() {
			return err
		}
		p.layout, p.question = Long, nil
	}
	if p.options.Question != "" {
		return problem("question does not apply to the %s layout", p.layout).cure("remove it, or name the columns in columns")
	}
	switch p.layout {
	case Long:
		return p.findLong()
	case Transposed:
		return p.findTransposed()
	}
	return p.findPairs()
}

// namedLayout returns the layout that the headings name beyond doubt, if any.
func (p *plan) namedLayout() string {
	columns := slices.Concat(p.free, p.answers)
	has := func(role survey.Role) bool { return survey.WithRole(columns, role) != nil }
	id := p.id
	if id == nil {
		id = survey.WithRole(columns, survey.ID)
	}
	switch {
	case has(survey.Winner) && (has(survey.Loser) || len(p.compared(survey.WithRole(columns, survey.Winner), columns)) == 2):
		return Pairs
	case id != nil && p.sheet.Repeats(id) && has(survey.Item) && (has(survey.Rank) || has(survey.Score)):
		return Long
	case p.id == nil && p.mayBeTransposed():
		return Transposed
	}
	return ""
}

// inHeader places an error at a column's heading.
func (p *plan) inHeader(c *survey.Column, e *Error) *Error {
	if len(p.sheet.Header) > 0 {
		e.Line = p.sheet.Header[0].Line
	}
	return inColumn(c, e)
}

func inColumn(c *survey.Column, e *Error) *Error {
	if e.Column = c.Index + 1; !c.Unnamed {
		e.Heading = c.Name
	}
	return e
}
