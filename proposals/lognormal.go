package proposals

import (
	"math"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// LogNormal returns the random walk x′ = x·exp(step·Z) for a positive number,
// with Z standard normal. Its Hastings ratio is x′/x.
func LogNormal(step float64) sampler.Proposal[float64, float64] { return &logNormal{step: step} }

// TunedLogNormal is LogNormal with a step that warm-up adjusts until 44% of the
// moves are accepted, the best rate for a walk in one dimension.
func TunedLogNormal(step float64) sampler.Proposal[float64, float64] {
	return &tunedLogNormal{logNormal: logNormal{step: step}}
}

type logNormal struct{ step float64 }

func (p *logNormal) Propose(rng *random.Stream, current float64) (float64, float64) {
	logFactor := p.step * rng.Normal()
	return current * math.Exp(logFactor), logFactor
}

type tunedLogNormal struct {
	logNormal
	moves int
}

func (p *tunedLogNormal) Tune(accepted bool) {
	const target = 0.44
	surprise := -target
	if accepted {
		surprise++
	}
	p.moves++
	p.step *= math.Exp(surprise / math.Sqrt(float64(p.moves)))
}

func (p *tunedLogNormal) Archive(archive *sampler.Archive) {
	archive.Float(&p.step)
	archive.Int(&p.moves)
}
