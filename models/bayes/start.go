package bayes

import (
	"context"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// A search looks for the main mode before warm-up begins, by short runs from
// random starts, then by exchanging a weak cluster for a new one, and last by
// restarting a cluster or two. Each chain makes its own search, so that agreement
// between chains still means something.
// Nothing here is kept as a draw, so the moves need not be reversible.
type search struct {
	ctx    context.Context
	shared *Sampler
	rng    *random.Stream
	// sweeps is the length of a short run.
	sweeps int
}

// A trial is a mixture that the search may run and throw away.
type trial struct {
	*mixture
	kernel sampler.Kernel
}

func findStart(ctx context.Context, s *Sampler, rng *random.Stream) (position, error) {
	// A short warm-up asks for a short search.
	f := &search{ctx: ctx, shared: s, rng: rng, sweeps: min(max(s.settings.Warmup/20, 2), 20)}
	clusters := s.settings.Clusters
	restarts := 2
	if clusters == 1 || len(s.imputed) > 0 {
		restarts = 5
	}
	if clusters == 1 {
		f.sweeps = (f.sweeps + 1) / 2
	}
	m := newMixture(s, rng, clusters)
	t := trial{m, m.sweep(true)}
	best := f.bestOf(t, restarts)
	if clusters > 1 && len(s.imputed) == 0 {
		best = f.hop(t, f.exchange(t, best))
	}
	return best, ctx.Err()
}

// bestOf runs from several random positions and returns the best end.
func (f *search) bestOf(t trial, restarts int) position {
	var best position
	for restart := range restarts {
		start := position{weights: slices.Repeat([]float64{1 / float64(len(t.clusters))}, len(t.clusters))}
		for range t.clusters {
			start.points = append(start.points, f.shared.maker.NewCluster(f.rng).Point())
		}
		if end := f.run(t, start); restart == 0 || end.logLikelihood > best.logLikelihood {
			best = end
		}
	}
	return best
}

// run returns where a short run from a position ends.
func (f *search) run(t trial, from position) position {
	f.loosen(t, from, f.sweeps/2)
	return f.advance(t, f.sweeps/2)
}

// loosen makes some sweeps from a position at a lower power of the likelihood,
// at which the ranks that the labels hold in place can move.
func (f *search) loosen(t trial, from position, sweeps int) position {
	t.power = 0.25
	t.moveTo(f.rng, from)
	f.advance(t, sweeps/2)
	t.power = 0.5
	end := f.advance(t, (sweeps+1)/2)
	t.power = 1
	t.assignMembers()
	return end
}

// advance makes some sweeps, and scores their end by the mean log-likelihood of the last half.
func (f *search) advance(t trial, sweeps int) position {
	scored, score := (sweeps+1)/2, 0.0
	for left := sweeps; left > 0 && f.ctx.Err() == nil; left-- {
		t.kernel.Step(f.rng, true)
		if left <= scored {
			score += t.logLikelihood() / float64(scored)
		}
	}
	end := t.position()
	end.logLikelihood = score
	return end
}

// noise is a gain in log-likelihood that the spread of the posterior could explain.
func (f *search) noise() float64 {
	return math.Sqrt(float64(f.shared.settings.Clusters * (f.shared.family.FreeParameters() + 2)))
}

// hop restarts one or two clusters at a time, for as long as that finds better
// modes. With thousands of assessors the best one may differ from its rivals in
// a few ranks of several clusters, which no single move can reach.
func (f *search) hop(t trial, best position) position {
	// Coming back to the same height is a sign of a smooth landscape, and uses up more patience.
	const setback, comeback = 1, 3
	// Large problems get fewer hops, unless a longer warm-up pays for them.
	const workPerWarmupSweep = 6000
	work := len(t.clusters) * len(f.shared.summed)
	patience := min(workPerWarmupSweep*f.shared.settings.Warmup/work, f.shared.settings.Warmup/4, work)
	for left, hops := patience, 0; left > 0 && hops < 4*patience && f.ctx.Err() == nil; hops++ {
		start := position{weights: best.weights, points: slices.Clone(best.points)}
		for range 1 + f.rng.IntN(2) {
			start.points[f.rng.IntN(len(start.points))] = f.shared.maker.NewCluster(f.rng).Point()
		}
		end := f.relax(t, start, best.logLikelihood)
		switch gain := end.logLikelihood - best.logLikelihood; {
		case gain > 2*f.noise():
			best, left = end, patience
		case gain > -f.noise():
			// The score to beat falls only a little, or small losses would add up.
			end.logLikelihood = max(end.logLikelihood, best.logLikelihood-f.noise()/8)
			best, left = end, left-comeback
		default:
			left -= setback
		}
	}
	return best
}

// relax runs from a position while its progress gives hope of reaching a score.
func (f *search) relax(t trial, from position, goal float64) position {
	const rounds = 6
	sweeps := (f.sweeps + 4) / 5
	last := f.loosen(t, from, 2*sweeps)
	for range rounds {
		next := f.advance(t, sweeps)
		progress := max(next.logLikelihood-last.logLikelihood, 0)
		if last = next; progress < f.noise()/2 && goal < last.logLikelihood+f.noise() || goal > last.logLikelihood+3*(progress+f.noise()) {
			break
		}
	}
	return last
}
