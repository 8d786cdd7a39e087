package lop

import (
	"context"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A Strategy says how a [Search] goes about its work.
type Strategy int

// Only Prove goes on until the optimum is proven.
const (
	Prove Strategy = iota
	Heuristic
	Quick
	Fast
)

const (
	// fastStarts is the number of random starts in D'Ambrosio et al. (2015, 4.4).
	fastStarts = 100
	// fastRound is how many of them make one step.
	fastRound = 10
	// populationLimit is the most items for which a population beats annealing.
	populationLimit = 400
)

// A heuristic looks for better orders in rounds of many steps.
type heuristic interface {
	// improve takes one step, and reports whether it ended a round.
	improve(found *pool, run *runner) (work int64, ended bool)
	// patience is how many rounds in a row may fail before more are not worth it.
	patience() int
}

// Settings steer a [Search].
type Settings struct {
	Strategy Strategy
	// Orders is how many equally good orders to look for, at least 1.
	Orders  int
	Threads int
	Stream  *random.Stream
}

// A Search solves a problem in short steps, and has an answer after each. Its
// state after a number of steps is the same for any number of threads.
type Search struct {
	problem   *Problem
	settings  Settings
	run       runner
	found     *pool
	heuristic heuristic
	tree      *tree

	bound int64
	// Work is counted apart for the heuristic, the tree and all else.
	heuristicWork, treeWork, work int64
	// starts counts the runs of Quick, and idleRounds the heuristic's rounds
	// that have ended since it last found a better order.
	starts, idleRounds int
	// exhausted is set once no order is left that the pool would accept.
	done, exhausted bool
}

// NewSearch starts a search and finds a first answer. Once ctx is done, steps
// return early, and the answer and its bound stay valid.
func NewSearch(ctx context.Context, p *Problem, settings Settings) *Search {
	s := &Search{
		problem: p, settings: settings, run: runner{ctx, settings.Threads},
		found: newPool(p, settings.Orders), heuristic: &population{problem: p, stream: settings.Stream},
	}
	switch {
	case settings.Strategy == Quick || settings.Strategy == Fast:
		s.runQuick(p.quickStarts())
		s.done = settings.Strategy == Quick
	case p.n <= subsetLimit:
		s.work = solveBySubsets(p, s.found)
		s.bound, s.done, s.exhausted = s.found.cost, true, true
		return s
	default:
		first, work := p.descend(p.bordaOrder(), s.run.stopped)
		s.found.offer(first.order, first.cost)
		s.work = work
		if p.n > populationLimit {
			s.heuristic = newAnnealing(p, settings.Stream)
		}
	}
	bound, work := p.packingBound(s.run.stopped)
	s.bound, s.work = bound, s.work+work
	return s
}

// Step does a little more of the search. It must not be called once Done.
func (s *Search) Step() {
	switch {
	case s.settings.Strategy == Fast:
		starts := make([]rank.Ordering, fastRound)
		for i := range starts {
			starts[i] = rank.Identity(s.problem.n)
			s.settings.Stream.Shuffle(starts[i])
		}
		s.runQuick(starts)
		s.done = s.starts >= fastStarts
	case s.settings.Strategy == Heuristic || s.problem.n > treeLimit:
		s.improve()
		s.done = s.Proven() || s.idleRounds > s.heuristic.patience()
	case s.tree == nil:
		s.tree = newTree(s.problem, s.found.orders[0], s.bound)
	case float64(s.heuristicWork) < s.heuristicShare()*float64(s.treeWork):
		s.improve()
	default:
		s.work += s.found.addNeighbours(s.run.stopped)
		s.treeWork += s.tree.grow(s.found, &s.run)
		s.bound = min(s.tree.bound(), s.found.cost)
		s.exhausted = len(s.tree.open) == 0
		s.done = s.exhausted
	}
}

// heuristicShare returns how much work the heuristic gets for each unit that the
// tree gets: more when a proof is far off, and less when it has stopped finding.
func (s *Search) heuristicShare() float64 {
	share := 0.25
	if gap := s.found.cost - s.bound; s.problem.n > 60 && gap > s.found.cost/100 {
		share = min(float64(s.problem.n)/100, 3)
	}
	return share / float64(1+s.idleRounds)
}

func (s *Search) improve() {
	before := s.found.cost
	work, ended := s.heuristic.improve(s.found, &s.run)
	s.heuristicWork += work
	if s.found.cost < before {
		s.idleRounds = 0
	}
	if ended {
		s.idleRounds++
	}
}

func (s *Search) runQuick(starts []rank.Ordering) {
	results, work := make([]candidate, len(starts)), make([]int64, len(starts))
	s.run.each(len(starts), 5*s.problem.n*s.problem.n, func(_, i int) {
		results[i], work[i] = s.problem.quick(starts[i], s.run.stopped)
	})
	for i, result := range results {
		s.found.offer(result.order, result.cost)
		s.work += work[i]
	}
	s.starts += len(starts)
}

// Done reports whether the strategy has run its course.
func (s *Search) Done() bool { return s.done }

// Work returns the elementary steps taken so far, each about a nanosecond.
func (s *Search) Work() int64 { return s.heuristicWork + s.treeWork + s.work }

// Orders returns the best orders found, which are equally good.
func (s *Search) Orders() []rank.Ordering { return s.found.orders }

// Proven reports whether no order is better than those found.
func (s *Search) Proven() bool { return s.bound >= s.found.cost-s.problem.Tolerance }

// Complete reports whether Orders is proven to hold every optimum.
func (s *Search) Complete() bool { return s.exhausted && !s.found.full() }

// Gap returns the most by which an order can be better than those found, on the
// scale of the counts.
func (s *Search) Gap() float64 {
	if s.Proven() {
		return 0
	}
	return float64(s.found.cost-s.bound+s.problem.Tolerance) * s.problem.Unit
}
