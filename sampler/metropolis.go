package sampler

import "github.com/bayesrank/bayesrank/random"

// A Block is a part of the state with values of type V, changed by moves of type M.
type Block[V, M any] interface {
	// Current returns the present value, which the caller must not change.
	Current() V
	// LogRatio returns the log target density after the move minus that before it.
	LogRatio(move M) float64
	// Apply makes the move that was last passed to LogRatio.
	Apply(move M)
}

// A Proposal suggests moves. One that adapts should be a [Tuner] and an [Archiver].
type Proposal[V, M any] interface {
	// Propose returns a move away from current, and the log Hastings ratio
	// log q(back) − log q(forth). The move need only last until the next call.
	Propose(rng *random.Stream, current V) (move M, logHastings float64)
}

// A Tuner is a proposal that is told, during warm-up, the fate of each move.
type Tuner interface {
	Tune(accepted bool)
}

// Accept makes the Metropolis decision for a log acceptance ratio. NaN is rejected.
func Accept(rng *random.Stream, logRatio float64) bool {
	return logRatio >= 0 || -rng.Exponential() < logRatio
}

// Metropolis returns the Metropolis-Hastings kernel for a block and a proposal.
// Its acceptance is counted under name.
func Metropolis[V, M any](name string, block Block[V, M], proposal Proposal[V, M]) Kernel {
	tuner, _ := proposal.(Tuner)
	return &metropolis[V, M]{block: block, proposal: proposal, tuner: tuner, count: Acceptance{Name: name}}
}

type metropolis[V, M any] struct {
	block    Block[V, M]
	proposal Proposal[V, M]
	tuner    Tuner
	count    Acceptance
}

func (m *metropolis[V, M]) Step(rng *random.Stream, tuning bool) {
	move, logHastings := m.proposal.Propose(rng, m.block.Current())
	accepted := Accept(rng, m.block.LogRatio(move)+logHastings)
	if accepted {
		m.block.Apply(move)
	}
	m.count.Record(accepted, tuning)
	if tuning && m.tuner != nil {
		m.tuner.Tune(accepted)
	}
}

func (m *metropolis[V, M]) Acceptance() []Acceptance { return []Acceptance{m.count} }

func (m *metropolis[V, M]) Archive(archive *Archive) {
	m.count.Archive(archive)
	if archiver, ok := m.proposal.(Archiver); ok {
		archiver.Archive(archive)
	}
}

// Scalar returns the block for a number with the given log density, known up to
// a constant. A move is the new value.
func Scalar(value *float64, logDensity func(x float64) float64) Block[float64, float64] {
	return scalar{value, logDensity}
}

type scalar struct {
	value      *float64
	logDensity func(float64) float64
}

func (s scalar) Current() float64           { return *s.value }
func (s scalar) LogRatio(x float64) float64 { return s.logDensity(x) - s.logDensity(*s.value) }
func (s scalar) Apply(x float64)            { *s.value = x }
