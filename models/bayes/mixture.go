package bayes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// A mixture is the state of one chain. A single cluster is a mixture of one.
type mixture struct {
	shared   *Sampler
	clusters []models.Cluster
	weights  []float64
	// labels places the assessors whose observations are summed out.
	labels *labels
	// imputation places and completes the others; nil if there are none.
	imputation *imputation
	// power is the exponent on the likelihood: 1, except at times in the search for a start.
	power  float64
	scaled []float64
}

// tempered returns masses times the power, in a reused buffer.
func (m *mixture) tempered(mass []float64) []float64 {
	if m.power == 1 {
		return mass
	}
	m.scaled = slices.Grow(m.scaled[:0], len(mass))[:len(mass)]
	return floats.ScaleTo(m.scaled, m.power, mass)
}

// newMixture returns a mixture of random clusters that has yet to be given members.
func newMixture(s *Sampler, rng *random.Stream, clusters int) *mixture {
	m := &mixture{shared: s, power: 1, weights: slices.Repeat([]float64{1 / float64(clusters)}, clusters)}
	for range clusters {
		m.clusters = append(m.clusters, s.maker.NewCluster(rng))
	}
	m.labels = newLabels(m.clusters, s.summedMass, len(s.data.Items))
	if len(s.imputed) > 0 {
		m.imputation = newImputation(m, rng)
	}
	return m
}

// sweep returns the kernel that updates everything once. A brief one leaves out
// the moves that need a warm-up to be of use.
func (m *mixture) sweep(brief bool) *sampler.Sequence {
	var kernels []sampler.Kernel
	for _, cluster := range m.clusters {
		kernels = append(kernels, cluster)
	}
	if len(m.clusters) > 1 {
		kernels = append(kernels, sampler.Gibbs(m.drawWeights))
	}
	if maker, ok := m.shared.maker.(models.JointMaker); ok && m.imputation == nil && !brief {
		if joint := maker.JointKernel(m.clusters, m.weights, m.shared.settings.Concentration); joint != nil {
			kernels = append(kernels, joint)
		}
	}
	if len(m.clusters) > 1 {
		kernels = append(kernels, sampler.Gibbs(m.evaluate))
		if m.imputation == nil {
			kernels = append(kernels, newCollapsedMoves(m))
			if _, centred := m.clusters[0].(models.CentredCluster); centred && !brief {
				kernels = append(kernels, newTrades(m))
			}
		}
		kernels = append(kernels, sampler.Gibbs(m.drawLabels))
	}
	if m.imputation != nil {
		kernels = append(kernels, m.imputation.kernels()...)
	}
	if len(m.clusters) > 1 || m.imputation != nil {
		kernels = append(kernels, sampler.Gibbs(func(*random.Stream) { m.assignMembers() }))
	}
	return sampler.Sweep(kernels...)
}

func (m *mixture) drawWeights(rng *random.Stream) {
	total := 0.0
	for k := range m.weights {
		m.weights[k] = rng.Gamma(m.shared.settings.Concentration + m.power*m.size(k))
		total += m.weights[k]
	}
	for k := range m.weights {
		m.weights[k] /= total
	}
}

// size returns the number of assessors in a cluster.
func (m *mixture) size(k int) float64 {
	if m.imputation != nil {
		return m.labels.size[k] + float64(m.imputation.size[k])
	}
	return m.labels.size[k]
}

func (m *mixture) evaluate(*random.Stream)       { m.labels.evaluate(m.weights) }
func (m *mixture) drawLabels(rng *random.Stream) { m.labels.draw(rng, m.weights) }

// assignMembers tells each cluster who is in it.
func (m *mixture) assignMembers() {
	for k, cluster := range m.clusters {
		cluster.Assign(m.tempered(m.labels.mass[k]))
	}
	if m.imputation != nil {
		m.imputation.addMembers()
	}
}

// logLikelihood returns, after a sweep, the log-likelihood of the summed
// observations and the imputed rankings, with the labels summed out.
func (m *mixture) logLikelihood() float64 {
	if len(m.clusters) == 1 {
		return m.clusters[0].LogLikelihood()
	}
	if m.imputation != nil {
		return m.labels.logLikelihood() + m.imputation.logLikelihood()
	}
	return m.labels.logLikelihood()
}

// A position is a copy of a mixture's parameters.
type position struct {
	weights       []float64
	points        []models.Point
	logLikelihood float64
}

func (m *mixture) position() position {
	p := position{weights: slices.Clone(m.weights), logLikelihood: m.logLikelihood()}
	for _, cluster := range m.clusters {
		p.points = append(p.points, cluster.Point().Clone())
	}
	return p
}

// moveTo sets the parameters, and draws latent variables that suit them.
func (m *mixture) moveTo(rng *random.Stream, p position) {
	copy(m.weights, p.weights)
	for k, cluster := range m.clusters {
		cluster.Set(p.points[k])
	}
	if len(m.clusters) > 1 {
		m.evaluate(rng)
		m.drawLabels(rng)
	}
	if m.imputation != nil {
		m.imputation.settle(rng)
	}
	m.assignMembers()
}

// Archive covers what the kernels do not: the weights and the latent variables.
func (m *mixture) Archive(archive *sampler.Archive) {
	archive.Floats(m.weights)
	m.labels.Archive(archive)
	if m.imputation != nil {
		m.imputation.archiveLatent(archive)
	}
	if archive.Restoring() {
		m.assignMembers()
	}
}
