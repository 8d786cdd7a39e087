package sampler_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/bayesrank/bayesrank/diagnostics"
	"github.com/bayesrank/bayesrank/proposals"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// gammaChain samples a gamma distribution with shape 3 and rate 2.
type gammaChain struct {
	sampler.Chain
	x     float64
	draws []float64
}

func gammaDensity(x float64) float64 { return 2*math.Log(x) - 2*x }

func walk(proposal sampler.Proposal[float64, float64]) func(*float64) sampler.Kernel {
	return func(x *float64) sampler.Kernel {
		return sampler.Metropolis("x", sampler.Scalar(x, gammaDensity), proposal)
	}
}

func newGammaChain(kernel func(x *float64) sampler.Kernel) *gammaChain {
	c := &gammaChain{x: 40}
	c.Chain = sampler.Chain{Sweep: sampler.Sweep(kernel(&c.x)), Stream: random.New(1), Warmup: 500, Thin: 2, Keep: func() { c.draws = append(c.draws, c.x) }}
	return c
}

func (c *gammaChain) Archive(archive *sampler.Archive) {
	archive.Float(&c.x)
	c.Chain.Archive(archive)
}

type withoutHastings struct {
	sampler.Proposal[float64, float64]
}

func (p withoutHastings) Propose(rng *random.Stream, x float64) (float64, float64) {
	x, _ = p.Proposal.Propose(rng, x)
	return x, 0
}

func TestKernelsSampleAGammaDistribution(t *testing.T) {
	for name, kernel := range map[string]func(*float64) sampler.Kernel{
		"walk":       walk(proposals.LogNormal(1)),
		"tuned walk": walk(proposals.TunedLogNormal(0.001)),
		"slice":      func(x *float64) sampler.Kernel { return sampler.PositiveSlice(x, gammaDensity) },
		"broken":     walk(withoutHastings{proposals.LogNormal(1)}),
	} {
		c := newGammaChain(kernel)
		if err := c.Run(t.Context(), 10000); err != nil {
			t.Fatal(err)
		}
		logs := make([]float64, len(c.draws))
		for i, x := range c.draws {
			logs[i] = math.Log(x)
		}
		const meanLog = 0.9227843351 - math.Ln2 // ψ(3) − log 2
		x, logX := diagnostics.Summarize([][]float64{c.draws}), diagnostics.Summarize([][]float64{logs})
		if right := math.Abs(x.Mean-1.5) < 4*x.MCSE && math.Abs(logX.Mean-meanLog) < 4*logX.MCSE && x.ESSBulk > 1000; right == (name == "broken") {
			t.Errorf("%s: mean %.3f, mean log %.3f, ESS %.0f", name, x.Mean, logX.Mean, x.ESSBulk)
		}
	}
}

type recordingTuner struct {
	sampler.Proposal[float64, float64]
	calls int
}

func (r *recordingTuner) Tune(bool) { r.calls++ }

func TestWarmupTunesAndSamplingCounts(t *testing.T) {
	tuner := &recordingTuner{Proposal: proposals.LogNormal(1)}
	c := newGammaChain(walk(tuner))
	if err := c.Run(t.Context(), 100); err != nil {
		t.Fatal(err)
	}
	count := c.Sweep.(sampler.Counter).Acceptance()[0]
	if tuner.calls != 500 || len(c.draws) != 100 || count.Proposed != 200 || count.Accepted == 0 || count.Accepted == 200 {
		t.Errorf("%d calls to tune, %d draws, %+v", tuner.calls, len(c.draws), count)
	}
}

func TestAChainCancelledInWarmupCarriesOn(t *testing.T) {
	whole := newGammaChain(walk(proposals.TunedLogNormal(0.1)))
	ctx, cancel := context.WithCancel(t.Context())
	sweeps := 0
	first := newGammaChain(func(x *float64) sampler.Kernel {
		return sampler.Sweep(walk(proposals.TunedLogNormal(0.1))(x), sampler.Gibbs(func(*random.Stream) {
			if sweeps++; sweeps == 77 {
				cancel()
			}
		}))
	})
	if err := first.Run(ctx, 50); !errors.Is(err, context.Canceled) || first.Sweeps() != 77 {
		t.Fatalf("stopped after %d sweeps with %v", first.Sweeps(), err)
	}
	second := newGammaChain(walk(proposals.TunedLogNormal(0.1)))
	if err := errors.Join(sampler.Restore(second, sampler.Save(first)), second.Run(t.Context(), 50), whole.Run(t.Context(), 50)); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(second.draws, whole.draws) {
		t.Error("the restored chain went its own way")
	}
}
