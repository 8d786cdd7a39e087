package bayes

import (
	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// A jointMove changes a consensus together with its members' imputed rankings,
// which would otherwise hold it in place.
type jointMove struct {
	imputation *imputation
	// point is a copy of the parameters of the cluster being moved.
	point models.Point
	count sampler.Acceptance
}

// maxJointMoves keeps a sweep linear in the number of items.
const maxJointMoves = 32

func newJointMove(im *imputation, name string) jointMove {
	return jointMove{imputation: im, point: im.mixture.clusters[0].Point().Clone(), count: sampler.Acceptance{Name: name}}
}

// An attempt tries a move on cluster k, and reports whether it was accepted.
type attempt func(rng *random.Stream, tuning bool, k int, cluster models.Cluster) bool

// repeat tries a move several times on each cluster. A try leaves point equal to
// the cluster's parameters, and sees only the summed members in its log-likelihood.
func (j *jointMove) repeat(rng *random.Stream, tuning bool, times int, try attempt) {
	if times == 0 {
		return
	}
	m := j.imputation.mixture
	for k, cluster := range m.clusters {
		cluster.Assign(m.labels.mass[k])
		copy(j.point.Consensus, cluster.Point().Consensus)
		copy(j.point.Values, cluster.Point().Values)
		for range min(times, maxJointMoves) {
			j.count.Record(try(rng, tuning, k, cluster), tuning)
		}
	}
}

func (j *jointMove) Acceptance() []sampler.Acceptance { return []sampler.Acceptance{j.count} }

func (j *jointMove) Archive(archive *sampler.Archive) { j.count.Archive(archive) }
