package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/models/bayes"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// A Candidate is one way to sample a posterior.
type Candidate struct {
	Name string
	// Family makes the family, once for each replicate, and its time counts. The
	// seed is for any randomness of its own, such as importance sampling.
	Family func(ctx context.Context, seed uint64) (models.Bayesian, error)
	// Settings are used but for Seed, Threads, MaxDraws and Relabel. If Draws is
	// zero, each chain keeps 2,000.
	Settings bayes.Settings
}

const (
	defaultDraws = 2000
	// fewestDraws leaves each batch of a chain a few draws.
	fewestDraws = 4 * batchesPerChain
)

// CompareOptions says how to compare. Zero values choose the defaults.
type CompareOptions struct {
	// Replicates is the number of runs of each candidate; default 3.
	Replicates int
	// Seed decides every figure but the times.
	Seed uint64
	// Progress, if set, is told how many runs are done.
	Progress func(done, total int)
}

// A Comparison is the result of [Compare].
type Comparison struct {
	// Results follows the candidates.
	Results []Result `json:"results"`
	// Winner indexes the result with the most bulk ESS per second among those
	// that are [Sound]. It is −1 if none is.
	Winner int `json:"winner"`
	// NotEnumerated says why there is no exact posterior; empty if there is one.
	NotEnumerated string `json:"not_enumerated,omitempty"`
}

// A Status says how far a candidate can be trusted.
type Status string

const (
	// Sound means that most replicates converged, and that none was found wrong.
	Sound Status = "ok"
	// Unconverged means that half of the replicates or more did not converge.
	Unconverged Status = "not converged"
	// Differs means that a replicate converged to other parameters than the first candidate.
	Differs Status = "differs"
	// Wrong means that a replicate converged, but not to the enumerated posterior.
	Wrong Status = "wrong"
)

// A Result holds the runs of one candidate.
type Result struct {
	Name       string      `json:"name"`
	Status     Status      `json:"status"`
	Replicates []Replicate `json:"replicates"`
}

// A Spread describes a figure over the replicates that have it.
type Spread struct {
	Median models.Number `json:"median"`
	Least  models.Number `json:"least"`
	Most   models.Number `json:"most"`
}

// Spread returns the spread of a figure.
func (r Result) Spread(figure func(Replicate) models.Number) Spread {
	var values []float64
	for _, replicate := range r.Replicates {
		if x := figure(replicate); x.Exists() {
			values = append(values, x.Float())
		}
	}
	if values == nil {
		return Spread{}
	}
	slices.Sort(values)
	last := len(values) - 1
	return Spread{models.Some((values[last/2] + values[(last+1)/2]) / 2), models.Some(values[0]), models.Some(values[last])}
}

// Converged returns the number of replicates that converged.
func (r Result) Converged() (count int) {
	for _, replicate := range r.Replicates {
		if replicate.Converged {
			count++
		}
	}
	return count
}

// Check returns the error, if any, that would keep the candidate from sampling the data.
func (c Candidate) Check(ctx context.Context, data *rank.Data) error {
	_, _, err := c.prepare(ctx, data, 0)
	return err
}

func (c Candidate) prepare(ctx context.Context, data *rank.Data, seed uint64) (models.Bayesian, *bayes.Sampler, error) {
	settings := c.Settings
	settings.Draws, settings.Seed, settings.Threads = cmp.Or(settings.Draws, defaultDraws), seed, 1
	if settings.Draws < fewestDraws {
		return nil, nil, fmt.Errorf("draws is %d, but measuring a chain takes at least %d", settings.Draws, fewestDraws)
	}
	if c.Family == nil {
		return nil, nil, errors.New("it has no Family")
	}
	family, err := c.Family(ctx, seed)
	if err != nil {
		return nil, nil, err
	}
	s, err := bayes.New(ctx, family, data, settings)
	return family, s, err
}

// Compare runs each candidate on the data. All must be meant for the same
// posterior, which the first one defines: put the one that you trust most there.
//
// Times are the CPU time of the whole process, so the runs take turns, and
// nothing else should be running in it.
func Compare(ctx context.Context, data *rank.Data, candidates []Candidate, options CompareOptions) (*Comparison, error) {
	replicates := cmp.Or(options.Replicates, 3)
	if len(candidates) == 0 || replicates < 1 {
		return nil, fmt.Errorf("a comparison needs a candidate and a replicate, but there are %d and %d", len(candidates), replicates)
	}
	c := &Comparison{Winner: -1}
	var exact *exactPosterior
	for i, candidate := range candidates {
		family, s, err := candidate.prepare(ctx, data, options.Seed)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", candidate.Name, err)
		}
		if c.Results = append(c.Results, Result{Name: candidate.Name}); i == 0 {
			if exact, err = enumerate(ctx, family, data, s.Settings()); err != nil {
				c.NotEnumerated = err.Error()
			}
		}
	}
	// Replicates are the outer loop, so that a drift in the machine's speed falls on all candidates.
	for replicate := range replicates {
		seed := random.New(options.Seed, "replicate", strconv.Itoa(replicate)).Uint64() >> 1
		var reference *run
		for i, candidate := range candidates {
			r, err := measure(ctx, candidate, data, seed)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", candidate.Name, err)
			}
			if i == 0 {
				reference = r
			} else {
				r.Shift = r.shiftFrom(reference)
			}
			if exact != nil {
				r.ConsensusTV, r.ParameterTV = exact.gaps(r)
			}
			c.Results[i].Replicates = append(c.Results[i].Replicates, r.Replicate)
			if options.Progress != nil {
				options.Progress(replicate*len(candidates)+i+1, replicates*len(candidates))
			}
		}
	}
	c.judge()
	return c, nil
}

func (c *Comparison) judge() {
	best := math.Inf(-1)
	for i := range c.Results {
		result := &c.Results[i]
		result.Status = result.status()
		rate := result.Spread(func(r Replicate) models.Number { return r.BulkPerSecond }).Median.Float()
		if result.Status == Sound && rate > best {
			c.Winner, best = i, rate
		}
	}
}

func (r Result) status() Status {
	some := func(fault func(Replicate) bool) bool {
		return slices.ContainsFunc(r.Replicates, func(r Replicate) bool { return r.Converged && fault(r) })
	}
	switch {
	case some(func(r Replicate) bool { return r.ConsensusTV.exceeded() || r.ParameterTV.exceeded() }):
		return Wrong
	case some(func(r Replicate) bool { return r.Shift.exceeded() }):
		return Differs
	case 2*r.Converged() <= len(r.Replicates):
		return Unconverged
	}
	return Sound
}
