package bayes

import (
	"math"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A sinkingCluster gives a ranking a product of one factor for each item and its position.
type sinkingCluster interface {
	// SinkingOdds returns, at [position·n+item], the item's factor at the next
	// position divided by that at this one. It is nil if they would overflow.
	SinkingOdds() []float64
}

// maxExchangedItems limits exchanges of neighbours to rankings that they mix quickly.
const maxExchangedItems = 24

// sinkingOdds returns nil unless the loaded answer can move by exchangeNeighbours.
func (m *mover) sinkingOdds(cluster models.Cluster) []float64 {
	sinking, ok := cluster.(sinkingCluster)
	if !ok || m.answer.Kind() != rank.Pairs || m.errors != nil || len(m.ordering) > maxExchangedItems {
		return nil
	}
	return sinking.SinkingOdds()
}

// exchangeNeighbours passes down an ordering a few times, and lets each two
// neighbours change places by a Metropolis step unless a stated pair forbids it.
// Among a few items that is quicker than reinsertion, because it has no branches.
func (m *mover) exchangeNeighbours(rng *random.Stream, r rank.Ranking, odds []float64) {
	var beats [32]uint32
	for _, p := range m.answer.Pairs() {
		beats[p.Winner&31] |= 1 << (p.Loser & 31)
	}
	o, n := m.ordering, len(r)
	for range 1 + n/4 {
		carried := o[0]
		for position, next := range o[1:] {
			row := odds[position*n:][:n]
			// The handicap keeps equal odds from turning the ordering round and round.
			const handicap = 1.1
			sinks := uint32(math.Float64bits(handicap*rng.Float64()*max(row[next], row[carried])-row[carried]) >> 63)
			change := (carried ^ next) & -int(sinks&^(beats[carried&31]>>(next&31))&1)
			o[position], carried = carried^change, next^change
		}
		o[n-1] = carried
	}
	o.RankingInto(r)
}
