// Package hamiltonian is Hamiltonian Monte Carlo (Neal 2011) for smooth targets
// of up to a few hundred dimensions. The mass matrix is the curvature of the
// target, measured in warm-up and then fixed, so a nearly normal target is
// crossed in a few steps however strong its correlations are.
package hamiltonian

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// MaxSize is the most dimensions for which a dense mass matrix pays.
const MaxSize = 512

// A Target is a density on part of a chain's state, in unconstrained coordinates.
type Target interface {
	// Position copies the current state to x, and Move replaces it.
	Position(x []float64)
	Move(x []float64)
	// Gradient sets the gradient of the log density at x, and returns the log
	// density if that is wanted. It returns −Inf wherever it cannot be evaluated;
	// the kernel then neither enters nor leaves that point.
	Gradient(x, gradient []float64, wantDensity bool) float64
}

const (
	wantedAcceptance = 0.8
	maxLeaps         = 24
	// A quarter turn, π/2, makes draws from a normal target independent.
	shortestTurn, longestTurn = 0.4 * math.Pi, 0.7 * math.Pi
)

// A Kernel makes one trajectory a step. It is a [sampler.Kernel],
// [sampler.Archiver] and [sampler.Counter].
type Kernel struct {
	target Target
	metric metric
	// stride is the length of a leap, in standard deviations.
	stride float64
	// tuned counts the steps of warm-up, and sinceMetric those under the current metric.
	tuned, sinceMetric int
	count              sampler.Acceptance

	x, gradient, momentum []float64
}

// New returns a kernel for a target with the given number of dimensions, whose
// curvature is taken to be at least leastCurvature in every direction.
func New(name string, target Target, size int, leastCurvature float64) *Kernel {
	return &Kernel{
		target: target, metric: newMetric(size, leastCurvature), stride: math.Pow(float64(size), -0.25),
		count: sampler.Acceptance{Name: name},
		x:     make([]float64, size), gradient: make([]float64, size), momentum: make([]float64, size),
	}
}

// Step implements [sampler.Kernel].
func (k *Kernel) Step(rng *random.Stream, tuning bool) {
	k.target.Position(k.x)
	if tuning {
		k.tuned++
	}
	// The metric is measured at steps 1, 8, 16, 32, ... of warm-up, as the chain settles.
	if k.metric.measurements == 0 || tuning && k.tuned >= 8 && k.tuned&(k.tuned-1) == 0 {
		k.metric.measure(k.target, k.x)
		k.sinceMetric = 0
	}
	logRatio := k.travel(rng)
	accepted := sampler.Accept(rng, logRatio)
	if accepted {
		k.target.Move(k.x)
	}
	k.count.Record(accepted, tuning)
	if tuning {
		k.sinceMetric++
		gain := 1 / math.Pow(float64(k.sinceMetric+4), 0.7)
		k.stride *= math.Exp(gain * (math.Exp(min(logRatio, 0)) - wantedAcceptance))
		k.stride = min(max(k.stride, 1e-3), longestTurn)
	}
}

// travel moves x along a trajectory and returns the log acceptance ratio.
func (k *Kernel) travel(rng *random.Stream) float64 {
	turn := shortestTurn + (longestTurn-shortestTurn)*rng.Float64()
	stride := k.stride * (0.8 + 0.4*rng.Float64())
	leaps := min(max(int(turn/stride+rng.Float64()), 1), maxLeaps)
	for i := range k.momentum {
		k.momentum[i] = rng.Normal()
	}

	logDensity := k.target.Gradient(k.x, k.gradient, true)
	before := logDensity - floats.Dot(k.momentum, k.momentum)/2
	for leap, push := 1, stride/2; leap <= leaps && finite(logDensity); leap, push = leap+1, stride {
		k.metric.push(k.momentum, push, k.gradient)
		k.metric.drift(k.x, stride, k.momentum)
		logDensity = k.target.Gradient(k.x, k.gradient, leap == leaps)
	}
	k.metric.push(k.momentum, stride/2, k.gradient)
	if logRatio := logDensity - floats.Dot(k.momentum, k.momentum)/2 - before; finite(logRatio) {
		return logRatio
	}
	return math.Inf(-1)
}

func finite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }

// Acceptance implements [sampler.Counter].
func (k *Kernel) Acceptance() []sampler.Acceptance { return []sampler.Acceptance{k.count} }

// Archive implements [sampler.Archiver].
func (k *Kernel) Archive(archive *sampler.Archive) {
	k.metric.archive(archive)
	archive.Float(&k.stride)
	archive.Int(&k.tuned)
	archive.Int(&k.sinceMetric)
	archive.Require(k.stride > 0 && k.sinceMetric >= 0)
	k.count.Archive(archive)
}
