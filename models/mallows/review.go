package mallows

import (
	"fmt"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/partition"
	"github.com/bayesrank/bayesrank/rank"
)

// Review implements [models.Reviewer].
func (p *plan) Review(fit *models.Fit, data *rank.Data) {
	logZ := p.family.logZ
	fit.Partition, fit.Approximate = string(logZ.Method()), logZ.Method() != partition.Exact
	if fit.Approximate {
		fit.Notes = append(fit.Notes, fmt.Sprintf("The partition function is approximate: %s.", logZ.Description()))
	}
	mass := 0.0
	for i := range data.Observations {
		mass += data.Observations[i].Mass()
	}
	for _, component := range fit.Components {
		alpha, _ := component.Parameters.Find("alpha")
		if warning := logZ.Warning(p.family.theta(alpha.Value.Float()), mass*component.Weight.Value.Float()); warning != "" {
			fit.Warnings = append(fit.Warnings, warning)
			break
		}
	}
	for k, component := range fit.Components {
		// Beyond this θ almost every ranking is the consensus, and the data cannot tell values apart.
		if alpha, _ := component.Parameters.Find("alpha"); logZ.Mean(p.family.theta(alpha.Upper.Float()))*mass < 1e-6 {
			fit.Notes = append(fit.Notes, fmt.Sprintf("The data put no upper limit on alpha%s: the assessors are unanimous, or too few. "+
				"Its size comes from the prior, which alpha_shape and alpha_rate set.", inCluster(fit, k)))
		}
	}
}

func inCluster(fit *models.Fit, k int) string {
	if len(fit.Components) == 1 {
		return ""
	}
	return fmt.Sprintf(" in cluster %d", k+1)
}
