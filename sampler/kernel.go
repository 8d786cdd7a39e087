// Package sampler is a general engine for Markov chain Monte Carlo. Kernels
// update parts of a state that the caller owns, sweeps compose kernels, and a
// [Chain] runs a sweep through warm-up and sampling:
//
//	sweep := sampler.Sweep(
//		sampler.Metropolis("consensus", consensus, proposals.LeapAndShift(2)),
//		sampler.Metropolis("alpha", alpha, proposals.LogNormal(0.1)),
//		sampler.Gibbs(drawWeights),
//	)
package sampler

import "github.com/bayesrank/bayesrank/random"

// A Kernel makes one update that leaves the target distribution unchanged. It
// may adapt itself only while tuning is true, which is during warm-up.
//
// A kernel with state of its own should also be an [Archiver], and one that can
// reject moves a [Counter].
type Kernel interface {
	Step(rng *random.Stream, tuning bool)
}

// A Counter reports how often its moves were accepted after warm-up.
type Counter interface {
	Acceptance() []Acceptance
}

// Acceptance counts the moves of one kind.
type Acceptance struct {
	Name     string `json:"name"`
	Proposed int    `json:"proposed"`
	Accepted int    `json:"accepted"`
}

// Rate returns the share of moves accepted, or 0 if none was proposed.
func (a Acceptance) Rate() float64 { return float64(a.Accepted) / float64(max(a.Proposed, 1)) }

// Record counts one move, unless it was made while tuning.
func (a *Acceptance) Record(accepted, tuning bool) {
	if !tuning {
		a.Proposed++
		if accepted {
			a.Accepted++
		}
	}
}

// Archive implements [Archiver].
func (a *Acceptance) Archive(archive *Archive) {
	archive.Int(&a.Proposed)
	archive.Int(&a.Accepted)
}

// MergeAcceptance adds up the counts that share a name, in order of first appearance.
func MergeAcceptance(counts []Acceptance) []Acceptance {
	var merged []Acceptance
next:
	for _, count := range counts {
		for i := range merged {
			if merged[i].Name == count.Name {
				merged[i].Proposed += count.Proposed
				merged[i].Accepted += count.Accepted
				continue next
			}
		}
		merged = append(merged, count)
	}
	return merged
}

// Gibbs is a kernel that draws part of the state from its full conditional distribution.
type Gibbs func(rng *random.Stream)

// Step implements [Kernel].
func (draw Gibbs) Step(rng *random.Stream, _ bool) { draw(rng) }

// A Sequence runs kernels in order. It counts and archives for all of them.
type Sequence struct {
	kernels []Kernel
	times   int
}

// Sweep returns the kernel that runs each of the given ones in turn.
func Sweep(kernels ...Kernel) *Sequence { return &Sequence{kernels: kernels, times: 1} }

// Repeat returns the kernel that runs the given one several times.
func Repeat(times int, kernel Kernel) *Sequence {
	return &Sequence{kernels: []Kernel{kernel}, times: times}
}

// Step implements [Kernel].
func (s *Sequence) Step(rng *random.Stream, tuning bool) {
	for range s.times {
		for _, kernel := range s.kernels {
			kernel.Step(rng, tuning)
		}
	}
}

// Acceptance implements [Counter].
func (s *Sequence) Acceptance() []Acceptance {
	var counts []Acceptance
	for _, kernel := range s.kernels {
		if counter, ok := kernel.(Counter); ok {
			counts = append(counts, counter.Acceptance()...)
		}
	}
	return MergeAcceptance(counts)
}

// Archive implements [Archiver].
func (s *Sequence) Archive(archive *Archive) {
	for _, kernel := range s.kernels {
		if archiver, ok := kernel.(Archiver); ok {
			archiver.Archive(archive)
		}
	}
}
