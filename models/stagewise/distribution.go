package stagewise

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A centre is a consensus in the forms that counting mistakes needs.
type centre struct {
	order    rank.Ordering
	position rank.Ranking
	// better has, for each item, the items before it.
	better []set
}

func newCentre(items int) centre {
	return centre{make(rank.Ordering, items), make(rank.Ranking, items), make([]set, items)}
}

func (c *centre) place(order rank.Ordering) {
	copy(c.order, order)
	var before set
	for position, item := range order {
		c.position[item], c.better[item], before = position, before, before.with(only(item))
	}
}

// cycleMistake returns 0 if the item listed at a stage closes a cycle, and else 1.
func (c *centre) cycleMistake(listed []int, stage int) int {
	next := c.position[listed[stage]]
	for next < stage {
		next = c.position[listed[next]]
	}
	return min(next-stage, 1)
}

// scores are the log probabilities of mistakes at some values.
type scores struct {
	logs table
	// spans[j][m] is log Σ p_j(v)/p_j(0) over v ≤ m, which sums out the order of
	// an item and m worse ones that are tied with it. It is for consensus stages.
	spans table
}

func (f *Family) newScores() scores {
	s := scores{logs: newTable(f.items)}
	if f.stages == Consensus {
		s.spans = newTable(f.items)
	}
	return s
}

func (s scores) set(l law, values []float64) {
	l.fill(values, s.logs)
	for stage, spans := range s.spans.rows {
		logs := s.logs.rows[stage]
		for m := 1; m < len(spans); m++ {
			last, term := spans[m-1], logs[m]-logs[0]
			spans[m] = max(last, term) + math.Log1p(math.Exp(-math.Abs(last-term)))
		}
	}
}

type distribution struct {
	family *Family
	values []float64
	all    set
	centre
	scores
	// tiedShift[k] turns the first k stages into the log-likelihood of a top-k
	// list under the tied-rank assumption; nil without that assumption.
	tiedShift []float64
}

func (f *Family) newDistribution() *distribution {
	return &distribution{family: f, values: make([]float64, f.values), all: everything(f.items), centre: newCentre(f.items), scores: f.newScores()}
}

// Distribution implements [models.Family].
func (f *Family) Distribution(p models.Point) (models.Distribution, error) {
	if len(p.Consensus) != f.items || !p.Consensus.Valid() {
		return nil, fmt.Errorf("the consensus must list each of the %d items once", f.items)
	}
	if len(p.Values) != f.values {
		return nil, fmt.Errorf("%s has %d parameters for %d items, but %d are given", f.label.Model, f.values, f.items, len(p.Values))
	}
	if k := slices.IndexFunc(p.Values, func(x float64) bool { return !models.Some(x).Exists() }); k >= 0 {
		return nil, fmt.Errorf("%s is %v, but must be a finite number", f.law.names()[k], p.Values[k])
	}
	if err := f.law.check(p.Values); err != nil {
		return nil, err
	}
	d := f.newDistribution()
	d.moveTo(p)
	if f.stages == cycles {
		return d, nil
	}
	return sequential{d}, nil
}

func (d *distribution) moveTo(p models.Point) {
	copy(d.values, p.Values)
	d.place(p.Consensus)
	d.set(d.family.law, d.values)
	if d.family.tiedRank {
		d.tiedShift = make([]float64, d.family.items)
		flawless := 0.0
		for k := 1; k < len(d.tiedShift); k++ {
			flawless += d.logs.rows[k-1][0]
			d.tiedShift[k] = -tiedLogTotal(d.values, k) - flawless
		}
	}
}

func (d *distribution) Point() models.Point {
	return models.Point{Consensus: d.order, Values: d.values}
}

func (d *distribution) LogProbability(r rank.Ranking) float64 {
	var buffer [MaxItems]int
	return d.logTop(r.OrderingInto(buffer[:len(r)]))
}

// logTop returns the log probability that a ranking starts with the listed items.
func (d *distribution) logTop(listed []int) (sum float64) {
	logs, rest := d.logs.rows, d.all
	stages := listed[:min(len(listed), len(logs))]
	switch {
	case d.family.stages == Consensus:
		for k := range listed {
			sum += d.logGroup(listed[k:k+1], &rest)
		}
		if len(listed) < len(d.order) {
			sum += d.logTied(rest, rest)
		}
	case d.family.stages == cycles:
		for stage := range stages {
			sum += logs[stage][d.cycleMistake(listed, stage)]
		}
	case d.tiedShift != nil:
		for stage, item := range stages {
			sum += logs[stage][min(rest.shared(d.better[item]), len(stages)-stage)]
			rest = rest.without(only(item))
		}
		sum += d.tiedShift[len(stages)]
	default:
		for stage, item := range stages {
			sum += logs[stage][rest.shared(d.better[item])]
			rest = rest.without(only(item))
		}
	}
	return sum
}

// logGroup returns the terms of the consensus stages of a tied group that comes
// first among rest, and takes the group out of rest.
func (d *distribution) logGroup(items []int, rest *set) float64 {
	var group set
	for _, item := range items {
		group = group.with(only(item))
	}
	sum := d.logTied(group, *rest)
	*rest = rest.without(group)
	return sum
}

func (d *distribution) logTied(group, rest set) (sum float64) {
	above := d.all.without(rest)
	for word, members := range [...]uint64{group.low, group.high} {
		for ; members != 0; members &= members - 1 {
			item := 64*word + bits.TrailingZeros64(members)
			if stage, better := d.position[item], d.better[item]; stage < len(d.logs.rows) {
				sum += d.logs.rows[stage][above.without(better).size()] + d.spans.rows[stage][group.without(better).size()-1]
			}
		}
	}
	return sum
}

// LogMarginal implements [models.Marginal].
func (d *distribution) LogMarginal(o *rank.Observation) (sum float64, ok bool) {
	if !d.family.counted(o.Kind()) {
		return 0, false
	}
	if o.Kind() != rank.Ties {
		return d.logTop(o.Listed()), true
	}
	rest := d.all
	for group := range o.Groups() {
		sum += d.logGroup(group, &rest)
	}
	return sum, true
}

// drawMistake draws V for a stage.
func (d *distribution) drawMistake(rng *random.Stream, stage int) int {
	if stage == len(d.logs.rows) {
		return 0
	}
	u, last := rng.Float64(), 0
	for v, log := range d.logs.rows[stage] {
		if p := math.Exp(log); p > 2*impossible {
			if u, last = u-p, v; u < 0 {
				break
			}
		}
	}
	return last
}

func (d *distribution) Simulate(rng *random.Stream, dst rank.Ranking) {
	var buffer [MaxItems]int
	order := rank.Ordering(buffer[:copy(buffer[:], d.order)])
	for step := range order {
		// The later two count against the worse items, so they build from the end.
		switch stage := len(order) - 1 - step; d.family.stages {
		case Judge:
			order.Shift(step+d.drawMistake(rng, step), step)
		case Consensus:
			order.Shift(stage, stage+d.drawMistake(rng, stage))
		case cycles:
			other := stage + d.drawMistake(rng, stage)
			order[stage], order[other] = order[other], order[stage]
		}
	}
	order.RankingInto(dst)
}

// A sequential distribution is one whose stages are not cycles.
type sequential struct{ *distribution }

// LogStage implements [models.Sequential].
func (d sequential) LogStage(placed uint64, item int) (sum float64) {
	stage, skipped := bits.OnesCount64(placed), d.better[item].low&^placed
	if stage == len(d.logs.rows) {
		return 0
	}
	if d.family.stages == Judge {
		return d.logs.rows[stage][bits.OnesCount64(skipped)]
	}
	// Each skipped item has one more worse item above it. Any order will do for the normalisers.
	for ; skipped != 0; skipped &= skipped - 1 {
		sum -= d.values[d.position[bits.TrailingZeros64(skipped)]]
	}
	return sum + d.logs.rows[stage][0]
}

// A WeightedKendallDistance holds the cost of swapping positions k and k+1, for
// each k but the last. The costs must not rise or be negative. The distance is the
// least cost of turning one ranking into the other by such swaps.
type WeightedKendallDistance []float64

// Between implements [rank.Distance]. With falling weights it is cheapest to
// bring the items up in turn, best first (Farnoud and Milenkovic 2014).
func (w WeightedKendallDistance) Between(a, b rank.Ranking) (sum float64) {
	order := b.Ordering()
	for position, item := range a.Ordering() {
		from := position + slices.Index(order[position:], item)
		for _, weight := range w[position:from] {
			sum += weight
		}
		order.Shift(from, position)
	}
	return sum
}
