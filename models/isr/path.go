package isr

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// sets holds a set of items for each item.
type sets [mostItems]uint64

// An answer is an observation with what it demands of each item.
type answer struct {
	*rank.Observation
	above, below sets
	// stated holds the items of a Gaps observation that have a position.
	stated uint64
}

func newAnswer(o *rank.Observation) *answer {
	a := &answer{}
	a.set(o)
	return a
}

func (a *answer) set(o *rank.Observation) {
	*a = answer{Observation: o}
	if o.Kind() == rank.Gaps {
		for _, item := range o.Listed() {
			a.stated |= 1 << item
		}
		return
	}
	for p := range o.Preferences() {
		a.above[p.Loser] |= 1 << p.Winner
		a.below[p.Winner] |= 1 << p.Loser
	}
}

// A path is what an answer hides: the order of presentation, and the whole ordering.
type path struct{ shown, sorted []uint8 }

func newPath(n int) path {
	both := make([]uint8, 2*n)
	return path{both[:n], both[n:]}
}

func (p path) copyFrom(other path) {
	copy(p.shown, other.shown)
	copy(p.sorted, other.sorted)
}

func (p path) positions() (position [mostItems]uint8) {
	for at, item := range p.sorted {
		position[item] = uint8(at)
	}
	return position
}

// compare sets lostTo[item] to the items that were judged better than it on the path.
func (p path) compare(lostTo *sets) {
	var higher sets
	position, above := p.positions(), uint64(0)
	for _, item := range p.sorted {
		higher[item], above = above, above|1<<item
	}
	var shownItems, shownPositions uint64
	for _, item := range p.shown {
		lostTo[item] = higher[item] & shownItems
		if lower := shownPositions >> position[item] << position[item]; lower != 0 {
			lostTo[p.sorted[bits.TrailingZeros64(lower)]] |= 1 << item
		}
		shownItems, shownPositions = shownItems|1<<item, shownPositions|1<<position[item]
	}
}

// count returns how many comparisons follow the consensus, and how many do not.
func (j *judge) count(lostTo *sets) (good, bad float64) {
	right, wrong := 0, 0
	for item, better := range j.better {
		right, wrong = right+bits.OnesCount64(lostTo[item]&better), wrong+bits.OnesCount64(lostTo[item]&^better)
	}
	return float64(right), float64(wrong)
}

// trace returns the log importance weight of a path: its probability over that of
// proposing it. With a stream it first proposes the path, which agrees with the answer.
//
// The proposal runs the sort, but keeps each item among the slots that the answer
// allows. It shows an item early in proportion to its chance of beating those yet
// to come that must end up below it.
func (j *judge) trace(a *answer, p path, rng *random.Stream) (logWeight float64) {
	n, above, below := len(p.shown), &a.above, &a.below
	if a.Kind() == rank.Gaps {
		logWeight, above, below = -j.fillGaps(a, p, rng), new(sets), new(sets)
		for at, item := range p.sorted[1:] {
			above[item] = above[p.sorted[at]] | 1<<p.sorted[at]
			below[p.sorted[n-2-at]] = below[p.sorted[n-1-at]] | 1<<p.sorted[n-1-at]
		}
	}
	var readiness [mostItems]float64
	var buffer [mostItems]uint8
	position, list, weight := p.positions(), buffer[:0], 1.0
	waiting, stale := uint64(1)<<n-1, ^uint64(0)
	for step := range n {
		total := 0.0
		for rest := waiting; rest != 0; rest &= rest - 1 {
			item := bits.TrailingZeros64(rest)
			if stale>>item&1 == 1 {
				readiness[item] = j.losesToAll(below[item]&waiting, ^j.better[item])
			}
			total += readiness[item]
		}
		if rng != nil {
			rest := waiting
			for u := rng.Float64() * total; rest&(rest-1) != 0; rest &= rest - 1 {
				if u -= readiness[bits.TrailingZeros64(rest)]; u < 0 {
					break
				}
			}
			p.shown[step] = uint8(bits.TrailingZeros64(rest))
		}
		item := int(p.shown[step])
		first, reach, window := j.window(list, item, above[item], below[item], ^waiting)
		slot := first
		if rng != nil {
			for u, unstopped := 1-rng.Float64()*window, 1.0; slot < len(list) && below[item]>>list[slot]&1 == 0; slot++ {
				if unstopped *= j.prefers(int(list[slot]), item); unstopped < u {
					break
				}
			}
		} else {
			for slot < len(list) && position[list[slot]] < position[item] {
				slot++
			}
		}
		list = slices.Insert(list, slot, uint8(item))
		if weight *= total / float64(n-step) * (reach * window / readiness[item]); weight < 1e-40 || weight > 1e40 {
			logWeight, weight = logWeight+math.Log(weight), 1
		}
		waiting, stale = waiting&^(1<<item), above[item]
	}
	copy(p.sorted, list)
	return logWeight + math.Log(weight)
}

// window returns the first slot of the list that an item may take, the probability
// of reaching it, and that of then stopping before it passes an item in below.
func (j *judge) window(list []uint8, item int, above, below, shown uint64) (first int, reach, stop float64) {
	passed := uint64(0)
	for ; above&shown&^passed != 0; first++ {
		passed |= 1 << list[first]
	}
	reach = j.losesToAll(passed, j.better[item])
	if below&shown == 0 {
		return first, reach, 1
	}
	tooMany := uint64(0)
	for slot := first; tooMany&below == 0; slot++ {
		tooMany |= 1 << list[slot]
	}
	return first, reach, 1 - j.losesToAll(tooMany, j.better[item])
}

// fillGaps returns the log probability of proposing the path's ordering for a Gaps
// answer, and with a stream first proposes it. Each free position skips free
// items, in the order of the consensus, with geometric probabilities.
func (j *judge) fillGaps(a *answer, p path, rng *random.Stream) (logProbability float64) {
	var buffer [mostItems]uint8
	free, taken := buffer[:0], uint64(0)
	for _, item := range j.consensus {
		if a.stated>>item&1 == 0 {
			free = append(free, uint8(item))
		}
	}
	for i, item := range a.Listed() {
		p.sorted[a.Position(i)], taken = uint8(item), taken|1<<a.Position(i)
	}
	// A new item passes about half of the list, so half of the pairs are compared.
	var weights [mostItems]float64
	ratio := math.Sqrt(j.wrong[1] / j.right[1])
	for skips, weight := 0, 1.0; skips < len(free); skips, weight = skips+1, weight*ratio {
		weights[skips] = weight
	}
	for position := range p.sorted {
		if taken>>position&1 == 1 {
			continue
		}
		if rng != nil {
			p.sorted[position] = free[rng.Pick(weights[:len(free)])]
		}
		skips := slices.Index(free, p.sorted[position])
		logProbability += math.Log(weights[skips] / floats.Sum(weights[:len(free)]))
		free = slices.Delete(free, skips, skips+1)
	}
	return logProbability
}
