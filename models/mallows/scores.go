package mallows

import (
	"slices"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/proposals"
	"github.com/bayesrank/bayesrank/rank"
)

// scores gives the likelihood of every observation of a plan, and keeps the
// stated distances while the consensus stands still.
type scores struct {
	*plan
	workspace *workspace
	factors   evaluators

	centre    rank.Ranking
	distances []float64

	logFactors []float64
}

func (p *plan) newScores(w *workspace, factors evaluators) *scores {
	return &scores{
		plan: p, workspace: w, factors: factors,
		centre: make(rank.Ranking, p.family.items), distances: make([]float64, len(p.data.Observations)),
		logFactors: make([]float64, p.factors+1),
	}
}

// update brings the distances and log factors to the given parameters.
func (s *scores) update(centre rank.Ranking, theta float64) {
	if !slices.Equal(s.centre, centre) {
		copy(s.centre, centre)
		s.measure()
	}
	for _, e := range s.factors {
		e.each(centre, theta, s.logFactors[e.start:e.end])
	}
}

func (s *scores) measure() {
	centre, n := s.centre, s.family.items
	for i := range s.distances {
		if costs := s.family.gapCost; costs != nil {
			sum := 0.0
			for _, p := range s.placements(i) {
				sum += costs[n+int(p.position)-centre[p.item]]
			}
			s.distances[i] = sum
		} else if !s.enumerated[i] {
			s.distances[i] = s.workspace.statedDistance(&s.data.Observations[i], centre)
		}
	}
}

func (s *scores) logLikelihoods(centre rank.Ranking, theta float64, dst []float64) {
	s.update(centre, theta)
	logZ, factors, dst := s.family.logZ.LogZ(theta), s.logFactors, dst[:len(s.distances)]
	if len(s.layers) == 0 {
		for i, distance := range s.distances {
			dst[i] = -theta*distance - logZ
		}
		return
	}
	first := s.layers[0][:len(dst)]
	for i, distance := range s.distances {
		dst[i] = factors[first[i]] - theta*distance - logZ
	}
	for _, layer := range s.layers[1:] {
		for i, factor := range layer[:len(dst)] {
			dst[i] += factors[factor]
		}
	}
}

// buildColumns lays the observations out by item. Under Kendall's distance a
// cell is the number of the item's tied group; otherwise it is the item's
// position. It is n if the observation does not give that.
func (p *plan) buildColumns() [][]uint16 {
	n := p.family.items
	columns := make([][]uint16, n)
	for item := range columns {
		columns[item] = slices.Repeat([]uint16{uint16(n)}, len(p.enumerated))
	}
	for i := range p.data.Observations {
		switch o := &p.data.Observations[i]; {
		case p.enumerated[i]:
		case p.family.gapCost != nil:
			for _, placed := range p.placements(i) {
				columns[placed.item][i] = placed.position
			}
		default:
			number := uint16(0)
			for group := range o.Groups() {
				for _, item := range group {
					columns[item][i] = number
				}
				number++
			}
		}
	}
	return columns
}

// follow takes the distances of other scores and carries them through a move,
// along the columns of the moved items. If it cannot, update will start afresh.
func (s *scores) follow(from *scores, move proposals.Move) {
	f, w := s.family, s.workspace
	if f.gapCost == nil && f.distance != (rank.Kendall{}) {
		return
	}
	columns, distances := s.columns(), s.distances
	propose(move, from.centre, s.centre)
	if f.gapCost == nil {
		copy(distances, from.distances)
		reversedPairs(move, from.centre, w.ranking, func(risen, fallen int) {
			others := columns[fallen][:len(distances)]
			for i, group := range columns[risen][:len(distances)] {
				gap := int(group) - int(others[i])
				distances[i] += float64(gap>>63 - -gap>>63)
			}
		})
		return
	}
	before := from.distances[:len(distances)]
	for _, item := range move.Items {
		if s.centre[item] == from.centre[item] {
			continue
		}
		changes := w.sums[:f.items+1]
		for position := range f.items {
			changes[position] = f.gapCost[f.items+position-s.centre[item]] - f.gapCost[f.items+position-from.centre[item]]
		}
		changes[f.items] = 0
		for i, position := range columns[item][:len(distances)] {
			distances[i] = before[i] + changes[position]
		}
		before = distances
	}
}

// Likelihood implements [models.BatchFamily].
func (f *Family) Likelihood(data *rank.Data) models.Likelihood {
	for i := range data.Observations {
		if !f.hasFormula(&data.Observations[i]) {
			return nil
		}
	}
	p, err := f.plan(data)
	if err != nil {
		return nil
	}
	w := newWorkspace(f)
	return &batch{scores: p.newScores(w, p.newEvaluators(w)), ranking: make(rank.Ranking, f.items)}
}

type batch struct {
	*scores
	ranking rank.Ranking
}

func (b *batch) LogLikelihoods(d models.Distribution, dst []float64) {
	p := d.Point()
	b.logLikelihoods(p.Consensus.RankingInto(b.ranking), b.family.theta(p.Values[0]), dst)
}
