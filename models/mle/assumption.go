package mle

import (
	"fmt"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/rank"
)

// maxCompletions limits the rankings that EqualProbability writes out.
const maxCompletions = 2_000_000

// assume returns the family and data whose likelihood is the objective of p.TopK.
func (p *problem) assume(family models.Maximizer, data *rank.Data) (models.Maximizer, *rank.Data, error) {
	if data.Only(rank.Complete) {
		p.TopK = Censored // nothing is unobserved, so all three agree
	}
	switch p.TopK {
	case EqualProbability:
		completed, err := p.complete(data)
		return family, completed, err
	case TiedRank:
		ranker, ok := family.(models.TiedRanker)
		if !ok {
			return nil, nil, fmt.Errorf("%s has no tied-rank assumption: use top_k = %q, or the model weighted-kendall", family.Label().Model, Censored)
		}
		if !data.Only(rank.Complete, rank.TopK) {
			return nil, nil, fmt.Errorf("the tied-rank assumption is for complete and top-k rankings, but the data have %v: use top_k = %q", data.Kinds(), Censored)
		}
		tied, err := ranker.TiedRank()
		return tied, data, err
	}
	return family, data, nil
}

// complete replaces each observation by the rankings that agree with it, with
// its mass shared equally among them.
func (p *problem) complete(data *rank.Data) (*rank.Data, error) {
	room := maxCompletions
	for i := range data.Observations {
		count := data.Observations[i].CompletionCount(room)
		if count == 0 {
			return nil, fmt.Errorf("no ranking agrees with observation %d, whose pairs contradict each other: use method = \"mcmc\", which has an error model", i+1)
		}
		if room -= count; room < 0 {
			return nil, fmt.Errorf("the equal-probability assumption lists every ranking that agrees with an answer, and here that is more than %d: use top_k = %q", maxCompletions, Censored)
		}
	}
	names, values := make([]string, len(data.Covariates)), make([]string, len(data.Covariates))
	for k, covariate := range data.Covariates {
		names[k] = covariate.Name
	}
	builder := rank.NewBuilder(data.Items, names...)
	p.completions = make([][]int, len(data.Observations))
	row := 0
	for i := range data.Observations {
		for k, covariate := range data.Covariates {
			values[k] = covariate.Values[i]
		}
		for ordering := range data.Observations[i].Completions() {
			whole, err := rank.NewComplete(ordering)
			if err != nil {
				return nil, err
			}
			if err := builder.Add("", whole, values...); err != nil {
				return nil, err
			}
			p.completions[i] = append(p.completions[i], row)
			row++
		}
	}
	completed := builder.Data()
	for j := range completed.Observations {
		completed.Observations[j].Count, completed.Observations[j].Weight = 1, 0
	}
	for i, rows := range p.completions {
		for k, row := range rows {
			rows[k] = completed.Rows[row].Observation
			completed.Observations[rows[k]].Weight += data.Observations[i].Mass() / float64(len(rows))
		}
	}
	completed.Rows = nil
	return completed, nil
}
