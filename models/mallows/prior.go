package mallows

import "github.com/bayesrank/bayesrank/models"

// LogPrior returns the log density of the prior at a point, up to a constant.
func (f *Family) LogPrior(p models.Point) float64 { return f.logPrior(p.Values[0]) }
