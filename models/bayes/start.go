package bayes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// A search looks for the main mode before warm-up begins, by short runs from
// random starts and then by splitting one cluster and dropping another. Each
// chain makes its own, so that agreement between chains still means something.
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
	t := f.newTrial(clusters)
	best := f.bestOf(t, restarts)
	if clusters > 2 && len(s.imputed) == 0 {
		best = f.splitAndMerge(t, best)
	}
	return best, ctx.Err()
}

func (f *search) newTrial(clusters int) trial {
	m := newMixture(f.shared, f.rng, clusters)
	return trial{m, m.sweep(nil)}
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

// run returns where a short run ends, scored by the mean log-likelihood of its last third.
func (f *search) run(t trial, from position) position {
	t.moveTo(f.rng, from)
	scored, score := (f.sweeps+2)/3, 0.0
	for left := f.sweeps; left > 0 && f.ctx.Err() == nil; left-- {
		t.kernel.Step(f.rng, true)
		if left <= scored {
			score += t.logLikelihood() / float64(scored)
		}
	}
	end := t.position()
	end.logLikelihood = score
	return end
}

// An exchange replaces one cluster by two halves, and drops another to make room.
type exchange struct {
	split, dropped int
	halves         position
	promise        float64
}

func (f *search) splitAndMerge(t trial, best position) position {
	const (
		patience = 2
		attempts = 3
	)
	pair := f.newTrial(2)
	// A gain within the posterior spread of the log-likelihood may be luck.
	noise := math.Sqrt(float64(len(t.clusters) * (f.shared.family.FreeParameters() + len(f.shared.data.Items))))
	for round, failures := 0, 0; failures < patience && round < 2*len(t.clusters) && f.ctx.Err() == nil; round++ {
		best = f.run(t, best)
		before := best.logLikelihood
		exchanges := f.exchanges(t, pair)
		for _, e := range exchanges[:min(attempts, len(exchanges))] {
			if end := f.run(t, e.apply(best)); end.logLikelihood > before {
				best = end
				break
			}
		}
		if failures++; best.logLikelihood > before+noise {
			failures = 0
		}
	}
	return best
}

// exchanges tries to split each cluster of t, and returns the exchanges with the
// most promising first.
func (f *search) exchanges(t, pair trial) []exchange {
	losses := make([]float64, len(t.clusters))
	for k := range losses {
		losses[k] = t.lossWithout(k)
	}
	var exchanges []exchange
	for k, cluster := range t.clusters {
		if t.size(k) < 2 || f.ctx.Err() != nil {
			continue
		}
		pair.labels.count = t.labels.mass[k]
		halves := f.bestOf(pair, 1)
		gain := halves.logLikelihood - cluster.LogLikelihood()
		for dropped, loss := range losses {
			if dropped != k {
				exchanges = append(exchanges, exchange{split: k, dropped: dropped, halves: halves, promise: gain - loss})
			}
		}
	}
	slices.SortStableFunc(exchanges, func(a, b exchange) int { return cmp.Compare(b.promise, a.promise) })
	return exchanges
}

// lossWithout returns how much log-likelihood is lost if cluster k hands its
// weight to the cluster that overlaps it most.
func (m *mixture) lossWithout(k int) float64 {
	l := m.labels
	overlap := make([]float64, len(m.clusters))
	for i, mass := range l.mass[k] {
		for other := range overlap {
			if mass > 0 && other != k {
				overlap[other] += mass * l.share(m.weights, other, i)
			}
		}
	}
	overlap[k] = -1
	heir := slices.Index(overlap, slices.Max(overlap))
	loss := 0.0
	for i, total := range l.total {
		loss -= l.count[i] * math.Log(max(1+m.weights[k]*(l.own[heir][i]-l.own[k][i])/total, 1e-16))
	}
	return loss
}

func (e exchange) apply(p position) position {
	next := position{weights: slices.Clone(p.weights), points: slices.Clone(p.points)}
	for half, k := range [...]int{e.split, e.dropped} {
		next.points[k], next.weights[k] = e.halves.points[half], p.weights[e.split]*e.halves.weights[half]
	}
	for k := range next.weights {
		next.weights[k] /= 1 - p.weights[e.dropped]
	}
	return next
}
