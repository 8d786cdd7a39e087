package lop

import (
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

const (
	// Temperatures are in units of the mean margin.
	hottest, coldest = 0.8, 0.2
	// A stage makes one pass over the whole order and windowPasses over each window.
	windowSize, windowPasses = 200, 4
	// firstStages is the length of the first round; each is twice the last.
	firstStages = 10
)

// An annealing is simulated annealing in ever longer rounds, each from the best
// order so far. With many hundreds of items it beats a population, which then
// has time for only a few generations.
type annealing struct {
	problem       *Problem
	stream        *random.Stream
	order         rank.Ordering
	meanMargin    float64
	stage, rounds int
}

func newAnnealing(p *Problem, stream *random.Stream) *annealing {
	var total, count int64
	for _, margin := range p.margins {
		if margin > 0 {
			total += margin
			count++
		}
	}
	return &annealing{problem: p, stream: stream, meanMargin: float64(total) / float64(count)}
}

func (a *annealing) patience() int { return 2 }

// improve runs one stage of cooling. Most good moves are short, and windows of
// the order are independent problems, so most passes are made in windows.
func (a *annealing) improve(found *pool, run *runner) (work int64, ended bool) {
	p, stages := a.problem, firstStages<<a.rounds
	if a.stage == 0 {
		a.order = slices.Clone(found.orders[0])
	}
	temperature := a.meanMargin * hottest * math.Pow(coldest/hottest, float64(a.stage)/float64(stages-1))
	work = p.heat(a.order, temperature, a.stream, 1)

	first := 1 + a.stream.IntN(min(windowSize, p.n))
	windows := slices.AppendSeq([]rank.Ordering{a.order[:first]}, slices.Chunk(a.order[first:], windowSize))
	streams, works := make([]*random.Stream, len(windows)), make([]int64, len(windows))
	for i := range streams {
		streams[i] = a.stream.Split()
	}
	run.each(len(windows), windowPasses*windowSize*windowSize, func(_, i int) {
		works[i] = p.heat(windows[i], temperature, streams[i], windowPasses)
	})
	for _, w := range works {
		work += w
	}

	if a.stage++; a.stage < stages {
		return work, false
	}
	a.stage, a.rounds = 0, a.rounds+1
	cooled, descent := p.descend(a.order, run.stopped)
	found.offer(cooled.order, cooled.cost)
	return work + descent, true
}

// heat redraws the place of each item in a part of an order, with probability
// proportional to exp(−cost/temperature).
func (p *Problem) heat(part rank.Ordering, temperature float64, stream *random.Stream, passes int) (work int64) {
	reach := int64(5 * temperature)
	var places []int
	var changes []int64
	var weights []float64
	for range passes {
		for from := range part {
			row := p.row(part[from])
			places, changes = append(places[:0], from), append(changes[:0], 0)
			var change, best int64
			for to := from - 1; to >= 0; to-- {
				if change -= row[part[to]]; change <= best+reach {
					places, changes, best = append(places, to), append(changes, change), min(best, change)
				}
			}
			change = 0
			for to := from + 1; to < len(part); to++ {
				if change += row[part[to]]; change <= best+reach {
					places, changes, best = append(places, to), append(changes, change), min(best, change)
				}
			}
			weights = weights[:0]
			for _, change := range changes {
				weights = append(weights, math.Exp(float64(best-change)/temperature))
			}
			part.Shift(from, places[stream.Pick(weights)])
			work += int64(2*len(part) + 50*len(places))
		}
	}
	return work
}
