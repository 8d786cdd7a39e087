package mle

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// An outcome is the end of a search.
type outcome struct {
	mixture
	// proof is Exact if the mixture is the global optimum.
	proof  models.Optimum
	search *models.Search
}

const (
	// roughTolerance is enough to tell local optima apart.
	roughTolerance = 1e-7
	// sameOptimum is the relative gap within which two rough climbs count as one.
	sameOptimum = 5e-6
	// leaders is how many distinct optima are perturbed, and then polished.
	leaders   = 3
	maxRounds = 16
)

// search finds the best mixture that it can: by proof, or else by restarts and
// then by rounds of perturbing the best fits until a few rounds gain nothing.
func (p *problem) search(ctx context.Context) (outcome, error) {
	s := &searcher{problem: p}
	var tried outcome
	if _, provable := p.solver.(models.Prover); p.Clusters == 1 && (provable || p.holds[0] == holdAll) {
		first, err := p.climbFrom(ctx, p.start(random.New(p.Seed, "mle", "first")), p.Tolerance)
		if err != nil {
			return outcome{}, err
		}
		if tried, err = p.prove(ctx, first); err != nil || tried.proof.Exact || tried.proof.Searched {
			return tried, err
		}
		s.keep([]mixture{tried.mixture})
	}
	restarts, err := s.round(ctx, "restart", p.Restarts, func(r *run, job int, rng *random.Stream) error {
		if err := r.moveTo(p.start(rng)); err != nil {
			return err
		}
		// Most mixtures start from k-means, and the rest from random points alone.
		if p.Clusters > 1 && len(p.Fixed) == 0 && job%4 != 3 {
			p.sketch().divide(rng, p.mass, r.worker.shares)
			if err := r.step(ctx, false); err != nil {
				return err
			}
		}
		return r.climb(ctx, roughTolerance, math.Inf(-1))
	})
	if err != nil {
		return outcome{}, err
	}
	if err := s.perturb(ctx); err != nil {
		return outcome{}, err
	}
	best, err := s.polish(ctx)
	if err != nil {
		return outcome{}, err
	}
	if tried.points != nil && best.objective > tried.objective+margin(tried) {
		// A better start may bring a proof within reach.
		if tried, err = p.prove(ctx, best); err != nil || tried.proof.Exact {
			return tried, err
		}
		best = tried.mixture
	}
	found := outcome{mixture: best, search: &models.Search{Restarts: p.Restarts}}
	for _, m := range restarts {
		if m.objective >= best.objective-margin(found) {
			found.search.Reached++
		}
	}
	return found, nil
}

var holdAll = models.Hold{Consensus: true, Values: true}

func margin(o outcome) float64 { return sameOptimum * (1 + math.Abs(o.objective)) }

// prove asks the solver for the global optimum of one cluster.
func (p *problem) prove(ctx context.Context, local mixture) (outcome, error) {
	if p.holds[0] == holdAll {
		return outcome{mixture: local, proof: models.Optimum{Exact: true}}, nil
	}
	proof, err := p.solver.(models.Prover).Prove(ctx, p.mass, local.points[0], p.holds[0])
	if err != nil {
		return outcome{}, err
	}
	best, err := p.withRun(func(r *run) error {
		return r.moveTo(mixture{weights: local.weights, points: []models.Point{proof.Point}})
	})
	best.converged = proof.Exact || local.converged
	return outcome{mixture: best, proof: proof}, err
}

// start returns a random mixture with equal weights.
func (p *problem) start(rng *random.Stream) mixture {
	m := mixture{weights: normalized(slices.Repeat([]float64{1}, p.Clusters))}
	for c := range p.Clusters {
		point := p.solver.Start(rng)
		if len(p.Fixed) > 0 && p.Fixed[c].Consensus != nil {
			point.Consensus = p.Fixed[c].Consensus
		}
		if p.holds[c].Values {
			point.Values = p.Fixed[c].Values
		}
		m.points = append(m.points, point)
	}
	return m
}

// A searcher runs rounds of climbs, and keeps the best distinct results.
type searcher struct {
	*problem
	best []mixture

	progress    sync.Mutex
	done, total int
}

// round makes climbs in parallel, each with a stream named after its place.
func (s *searcher) round(ctx context.Context, name string, jobs int, climb func(r *run, job int, rng *random.Stream) error) ([]mixture, error) {
	s.total += jobs
	results := make([]mixture, jobs)
	err := sampler.Parallel(ctx, s.Threads, jobs, func(_ context.Context, job int) (err error) {
		rng := random.New(s.Seed, "mle", name, strconv.Itoa(job))
		results[job], err = s.withRun(func(r *run) error {
			r.collapsing = s.Clusters > 1 && s.centred != nil
			return climb(r, job, rng)
		})
		s.progress.Lock()
		defer s.progress.Unlock()
		if s.done++; s.Progress != nil {
			s.Progress(s.done, s.total)
		}
		return err
	})
	if err == nil {
		s.keep(results)
	}
	return results, err
}

func (s *searcher) keep(results []mixture) {
	all := append(s.best, results...)
	slices.SortStableFunc(all, func(a, b mixture) int { return cmp.Compare(b.objective, a.objective) })
	s.best = nil
	for _, m := range all {
		if last := len(s.best) - 1; last < 0 || last+1 < leaders && s.best[last].objective-m.objective > margin(outcome{mixture: m}) {
			s.best = append(s.best, m)
		}
	}
}

func (s *searcher) perturb(ctx context.Context) error {
	if s.Clusters == 1 && s.centred == nil || slices.ContainsFunc(s.holds, func(h models.Hold) bool { return h.Consensus }) {
		return nil
	}
	patience := min(2+s.Restarts/20, maxRounds)
	for round, idle := 0, 0; round < maxRounds && idle < patience; round++ {
		parents := s.best
		_, err := s.round(ctx, "round "+strconv.Itoa(round), s.Restarts, func(r *run, job int, rng *random.Stream) error {
			// Half of the jobs start from the best fit, and the rest from its rivals.
			parent := parents[0]
			if job%2 == 1 && len(parents) > 1 {
				parent = parents[1+job/2%(len(parents)-1)]
			}
			if err := r.kick(ctx, parent, rng); err != nil {
				return err
			}
			return r.climb(ctx, roughTolerance, parents[0].objective)
		})
		if err != nil {
			return err
		}
		if idle++; s.best[0].objective > parents[0].objective+margin(outcome{mixture: parents[0]}) {
			idle = 0
		}
	}
	return nil
}

// polish takes the leaders that might still win to full precision.
func (s *searcher) polish(ctx context.Context) (mixture, error) {
	top := outcome{mixture: s.best[0]}
	finalists := slices.DeleteFunc(s.best, func(m mixture) bool { return m.objective < top.objective-10*margin(top) })
	s.best = nil
	_, err := s.round(ctx, "polish", len(finalists), func(r *run, job int, _ *random.Stream) error {
		if err := r.moveTo(finalists[job]); err != nil {
			return err
		}
		if err := r.climb(ctx, s.Tolerance, top.objective); err != nil {
			return err
		}
		r.settle()
		return nil
	})
	if err != nil {
		return mixture{}, err
	}
	return s.best[0], nil
}

// settle moves coordinates that are well on their way to an open end all the way
// there, if that fits no worse. EM would take for ever. It must end the run, as it
// may leave the worker with the E-step of a point that it rejected.
func (r *run) settle() {
	for c := range r.current.points {
		for i, limits := range r.ranges {
			before := r.current
			x := r.coordinates.Encode(before.points[c].Values)
			switch {
			case r.holds[c].Values:
				continue
			case limits.OpenHigh && x[i] > limits.High/4 && x[i] < limits.High:
				x[i] = limits.High
			case limits.OpenLow && x[i] < limits.Low/4 && x[i] > limits.Low:
				x[i] = limits.Low
			default:
				continue
			}
			next := mixture{weights: before.weights, points: slices.Clone(before.points)}
			next.points[c].Values = r.coordinates.Decode(x)
			if r.moveTo(next) == nil && r.current.objective >= before.objective-1e-14*math.Abs(before.objective) {
				r.current.converged = before.converged
			} else {
				r.current = before
			}
		}
	}
}
