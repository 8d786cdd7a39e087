package weighteddistance

import (
	"math"
	"math/bits"
	"sync"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A distribution renumbers the items by their place in the consensus.
type distribution struct {
	stages
	point   models.Point
	logZ    float64
	sampler func() func(*random.Stream, rank.Ranking)
}

// A sequential distribution is one whose distance is a sum over stages.
type sequential struct {
	*distribution
	place rank.Ranking
	// renumbered returns the places of the sets of items 0–7 and 8–15.
	renumbered func() *[2][256]uint16
}

func newDistribution(f *Family, p models.Point, logZ float64) models.Distribution {
	d := &distribution{stages: stages{distance: f.options.Distance}, point: p, logZ: logZ}
	d.set(p.Values)
	d.sampler = sync.OnceValue(func() func(*random.Stream, rank.Ranking) { return newNormalizer(f).sampler(p.Values) })
	if d.distance == Rho {
		return d
	}
	place := p.Consensus.Ranking()
	return sequential{d, place, sync.OnceValue(func() *[2][256]uint16 {
		var sets [2][256]uint16
		for half := range sets {
			for set := uint(1); set < 1<<min(max(len(place)-8*half, 0), 8); set++ {
				sets[half][set] = sets[half][set&(set-1)] | 1<<place[8*half+bits.TrailingZeros(set)]
			}
		}
		return &sets
	})}
}

func (d *distribution) Point() models.Point { return d.point }

func (d *distribution) LogProbability(r rank.Ranking) float64 {
	var places [mostItems]int
	for place, item := range d.point.Consensus {
		places[r[item]] = place
	}
	sum, placed := 0.0, uint64(0)
	for _, place := range places[:len(r)] {
		sum, placed = sum+d.logFactor(placed, place), placed|1<<place
	}
	if d.distance == Rho {
		sum = -math.Sqrt(-sum)
	}
	return sum - d.logZ
}

func (d *distribution) Simulate(rng *random.Stream, dst rank.Ranking) {
	d.sampler()(rng, dst)
	var positions [mostItems]int
	copy(positions[:], dst)
	for place, item := range d.point.Consensus {
		dst[item] = positions[place]
	}
}

func (s sequential) LogStage(placed uint64, item int) float64 {
	if placed == 0 {
		return s.logFactor(0, s.place[item]) - s.logZ
	}
	sets := s.renumbered()
	return s.logFactor(uint64(sets[0][placed&0xff]|sets[1][placed>>8]), s.place[item])
}
