package dataset

import (
	"slices"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
	"github.com/bayesrank/bayesrank/dataset/internal/table"
)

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
	dossiers []*dossier
	byID     map[string]*dossier
	// last is the dossier of the previous row, whose id was spelled lastID.
	last   *dossier
	lastID string
	// merged has the lines whose id matched another only when folded.
	merged lineSet
}

func (p *plan) filing() *filing {
	return &filing{assessorReader: p.assessors(), byID: map[string]*dossier{}}
}

// open returns the dossier of the row's assessor. It may return one with an error.
func (f *filing) open(row table.Row) (*dossier, *Error) {
	who, bad := f.read(row)
	d := f.find(who.id)
	switch {
	case d == nil:
		return nil, inColumn(f.id, problem("the assessor is missing")).at(row.Line).cure("give every row its assessor")
	case bad != nil:
	case d.line == 0:
		d.assessor, d.covariates = who, slices.Clone(who.covariates)
	case who.count != d.count || who.weight != d.weight || !slices.Equal(who.covariates, d.covariates):
		bad = problem("assessor %s has another count, weight or covariate on line %d", cell.Quote(who.id), d.line).at(row.Line).
			cure("give all rows of an assessor the same")
	case who.id != d.id:
		f.merged.add(row.Line)
	}
	return d, bad
}

// find returns nil for a blank id. Without an id column, each row has its own dossier.
func (f *filing) find(id string) *dossier {
	if f.id == nil {
		f.dossiers = append(f.dossiers, &dossier{})
		return f.dossiers[len(f.dossiers)-1]
	}
	if id == f.lastID {
		return f.last
	}
	f.last, f.lastID = nil, id
	if key := cell.Fold(withoutDecimals(id)); !f.parser.IsBlank(key) {
		if f.last = f.byID[key]; f.last == nil {
			f.last = &dossier{}
			if n := len(f.dossiers); n > 0 {
				// Assessors tend to have equally many rows.
				f.last.statements = make([]statement, 0, len(f.dossiers[n-1].statements))
			}
			f.byID[key], f.dossiers = f.last, append(f.dossiers, f.last)
		}
	}
	return f.last
}

// close frees the index, and notes what was merged.
func (f *filing) close(c *collector) {
	f.byID = nil
	if f.merged.count > 0 {
		c.note("Ids that differ only in letter case or spacing were read as one assessor (%s).", f.merged)
	}
}
