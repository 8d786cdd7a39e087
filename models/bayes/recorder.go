package bayes

import (
	"slices"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/rank"
	"github.com/bayesrank/bayesrank/sampler"
)

// A recorder keeps the draws of one chain.
type recorder struct {
	shared  *Sampler
	mixture *mixture
	draws   models.Draws
	// A snapshot is taken at every stride-th draw. When there are maxSnapshots,
	// every other one goes and the stride doubles, so memory stays bounded.
	stride, maxSnapshots int
}

func newRecorder(s *Sampler, m *mixture) *recorder {
	const snapshotCells = 1 << 21
	cells := len(s.data.Observations) * len(m.clusters)
	return &recorder{
		shared: s, mixture: m, stride: 1,
		maxSnapshots: 2 * min(max(snapshotCells/cells, 2), 32),
		draws:        models.Draws{Clusters: len(m.clusters), Items: len(s.data.Items), Values: len(m.clusters[0].Point().Values)},
	}
}

// reserve makes room, so that keeping a draw does not allocate.
func (r *recorder) reserve(draws int) {
	d := &r.draws
	more := max(draws-d.Len(), 0)
	d.Weights = slices.Grow(d.Weights, more*d.Clusters)
	d.Parameters = slices.Grow(d.Parameters, more*d.Clusters*d.Values)
	d.Consensus = slices.Grow(d.Consensus, more*d.Clusters*d.Items)
	if r.mixture.imputation == nil {
		d.LogLikelihood = slices.Grow(d.LogLikelihood, more)
	} else if r.shared.settings.PairErrors {
		d.ErrorRate = slices.Grow(d.ErrorRate, more)
	}
}

func (r *recorder) keep() {
	d, m := &r.draws, r.mixture
	d.Weights = append(d.Weights, m.weights...)
	for _, cluster := range m.clusters {
		point := cluster.Point()
		d.Parameters = append(d.Parameters, point.Values...)
		for _, item := range point.Consensus {
			d.Consensus = append(d.Consensus, uint16(item))
		}
	}
	if m.imputation == nil {
		d.LogLikelihood = append(d.LogLikelihood, m.logLikelihood())
		return
	}
	if errors := m.imputation.errors; errors != nil {
		d.ErrorRate = append(d.ErrorRate, errors.rate)
	}
	if d.Len()%r.stride == 0 {
		d.Snapshots = append(d.Snapshots, r.snapshot(d.Len()-1))
	}
	if len(d.Snapshots) == r.maxSnapshots {
		r.stride *= 2
		d.Snapshots = slices.DeleteFunc(d.Snapshots, func(s models.Snapshot) bool { return (s.Draw+1)%r.stride != 0 })
	}
}

func (r *recorder) snapshot(draw int) models.Snapshot {
	s, m, clusters := r.shared, r.mixture, len(r.mixture.clusters)
	snapshot := r.emptySnapshot()
	snapshot.Draw = draw
	var metric rank.Distance = rank.Kendall{}
	if own, ok := s.family.(models.Metric); ok {
		metric = own.Metric()
	}
	centres := make([]rank.Ranking, clusters)
	for k, cluster := range m.clusters {
		centres[k] = cluster.Point().Consensus.Ranking()
	}

	ranking := make(rank.Ranking, len(s.data.Items))
	for j, i := range s.summed {
		o := &s.data.Observations[i]
		for k := range clusters {
			if clusters > 1 {
				snapshot.Membership[i*clusters+k] = float32(m.labels.share(m.weights, k, j))
			}
			if mass := m.labels.mass[k][j]; mass > 0 && o.Kind() == rank.Complete {
				snapshot.Distance[k] += mass * metric.Between(rank.Ordering(o.Listed()).RankingInto(ranking), centres[k])
			}
		}
	}
	if !s.summedData.Only(rank.Complete) {
		snapshot.Distance = nil // a summed-out ranking has no one distance
	}

	for a := range m.imputation.assessors() {
		if label := m.imputation.label[a.index]; snapshot.Distance != nil {
			snapshot.Distance[label] += metric.Between(a.ranking, centres[label])
		}
		if clusters > 1 {
			for k, chance := range m.imputation.labelChances(a.ranking) {
				snapshot.Membership[a.observation*clusters+k] += float32(chance / float64(a.answer.Count))
			}
		}
	}
	return snapshot
}

func (r *recorder) emptySnapshot() models.Snapshot {
	snapshot := models.Snapshot{Distance: make([]float64, r.draws.Clusters)}
	if r.draws.Clusters > 1 {
		snapshot.Membership = make([]float32, len(r.shared.data.Observations)*r.draws.Clusters)
	}
	return snapshot
}

func (r *recorder) Archive(archive *sampler.Archive) {
	d := &r.draws
	for _, series := range []*[]float64{&d.Weights, &d.Parameters, &d.LogLikelihood, &d.ErrorRate} {
		resize(archive, series)
		archive.Floats(*series)
	}
	resize(archive, &d.Consensus)
	archiveBelow(archive, d.Consensus, d.Items)
	cells := len(d.Weights)
	archive.Require(cells%d.Clusters == 0 && len(d.Parameters) == cells*d.Values && len(d.Consensus) == cells*d.Items)

	archive.Int(&r.stride)
	archive.Require(r.stride > 0)
	resize(archive, &d.Snapshots)
	for i := range d.Snapshots {
		snapshot := &d.Snapshots[i]
		archive.Int(&snapshot.Draw)
		resize(archive, &snapshot.Distance)
		archive.Floats(snapshot.Distance)
		resize(archive, &snapshot.Membership)
		for j, chance := range snapshot.Membership {
			wide := float64(chance)
			if archive.Float(&wide); archive.Restoring() {
				snapshot.Membership[j] = float32(wide)
			}
		}
	}
}

// resize archives the length of a slice, and makes a restored one that long.
func resize[T any](archive *sampler.Archive, slice *[]T) {
	if length := archive.Length(len(*slice)); length != len(*slice) {
		*slice = make([]T, length)
	}
}

// archiveBelow archives whole numbers that must be less than limit.
func archiveBelow[T uint16 | float64](archive *sampler.Archive, values []T, limit int) {
	for i := range values {
		value := int(values[i])
		archive.Int(&value)
		if archive.Require(value >= 0 && value < limit); archive.Restoring() {
			values[i] = T(value)
		}
	}
}
