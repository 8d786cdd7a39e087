package bayes

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// A Chain is one Markov chain of a fit, with the draws that it has kept. Its
// draws depend on the seed, the settings and its index, but not on how often it
// was stopped, saved or extended. Only Sweeps may be called while it runs.
type Chain struct {
	shared *Sampler
	index  int
	// running is nil until the search for starting values is over.
	running atomic.Pointer[running]
}

type running struct {
	engine   sampler.Chain
	mixture  *mixture
	recorder *recorder
}

// Chain returns the chain with the given index, counted from zero, at its start.
func (s *Sampler) Chain(index int) *Chain { return &Chain{shared: s, index: index} }

// Run continues the chain until it has kept the given number of draws in all.
// If ctx ends first it returns ctx's error, and can be called again.
func (c *Chain) Run(ctx context.Context, draws int) error {
	if c.running.Load() == nil {
		start, err := findStart(ctx, c.shared, c.stream("start"))
		if err != nil {
			return err
		}
		r := c.assemble()
		r.mixture.moveTo(r.engine.Stream, start)
		c.running.Store(r)
	}
	r := c.running.Load()
	r.recorder.reserve(draws)
	return r.engine.Run(ctx, draws)
}

func (c *Chain) stream(purpose string) *random.Stream {
	label, settings := c.shared.family.Label(), c.shared.settings
	return random.New(settings.Seed, purpose, label.Model, label.Distance, label.Stages, label.Variant,
		fmt.Sprint(settings.Clusters), fmt.Sprint(c.index))
}

func (c *Chain) assemble() *running {
	s, rng := c.shared, c.stream("chain")
	m := newMixture(s, rng, s.settings.Clusters)
	r := &running{mixture: m, recorder: newRecorder(s, m)}
	r.engine = sampler.Chain{Sweep: m.sweep(false), Stream: rng, Warmup: s.settings.Warmup, Thin: s.settings.Thin, Keep: r.recorder.keep}
	return r
}

// Sweeps returns the number of sweeps made so far, warm-up included.
func (c *Chain) Sweeps() int {
	if r := c.running.Load(); r != nil {
		return r.engine.Sweeps()
	}
	return 0
}

// Kept returns the number of draws kept so far.
func (c *Chain) Kept() int {
	if r := c.running.Load(); r != nil {
		return r.recorder.draws.Len()
	}
	return 0
}

// Draws returns the draws kept so far. Running on does not change them.
func (c *Chain) Draws() *models.Draws {
	r := c.running.Load()
	if r == nil {
		return &models.Draws{}
	}
	draws := r.recorder.draws
	draws.Snapshots, draws.Acceptance = slices.Clone(draws.Snapshots), r.acceptance()
	return &draws
}

// chainFormat is the version of a saved chain. A change to what any kernel
// archives needs a new version, and a way to read the old one.
const chainFormat = 1

// MarshalBinary returns the state and draws of the chain.
func (c *Chain) MarshalBinary() ([]byte, error) {
	if r := c.running.Load(); r != nil {
		return append([]byte{chainFormat}, sampler.Save(r)...), nil
	}
	return []byte{chainFormat}, nil
}

// UnmarshalBinary restores what MarshalBinary gave for the same family, data,
// settings and index. After an error the chain is at its start.
func (c *Chain) UnmarshalBinary(data []byte) error {
	c.running.Store(nil)
	switch {
	case len(data) == 0 || data[0] != chainFormat:
		return sampler.ErrDamaged
	case len(data) == 1:
		return nil
	}
	r := c.assemble()
	if err := sampler.Restore(r, data[1:]); err != nil {
		return err
	}
	c.running.Store(r)
	return nil
}

func (r *running) Archive(archive *sampler.Archive) {
	r.engine.Archive(archive)
	r.mixture.Archive(archive)
	r.recorder.Archive(archive)
	archive.Require(r.recorder.draws.Len() == max(r.engine.Sweeps()-r.engine.Warmup, 0)/r.engine.Thin)
}

func (r *running) acceptance() []sampler.Acceptance {
	counts := r.engine.Sweep.(sampler.Counter).Acceptance()
	return slices.DeleteFunc(counts, func(a sampler.Acceptance) bool { return a.Proposed == 0 })
}
