package diagnostics

import "math"

// Deviance describes −2 times the log-likelihood over the posterior.
type Deviance struct {
	Mean, Variance float64
	// Best is the deviance at the maximum.
	Best float64
}

// Criteria holds the criteria that Mollica and Tardella (2017) use to choose
// the number of clusters. Smaller is better.
type Criteria struct {
	// PD = Mean − Best and PV = Variance/2 are effective numbers of parameters.
	PD, PV float64
	// DIC1 is Mean + PD, and DIC2 is Mean + PV.
	DIC1, DIC2 float64
	// BPIC1 is Mean + 2 PD, and BPIC2 is Mean + 2 PV.
	BPIC1, BPIC2 float64
	// BICM1 is Mean + PV (log N − 1), and BICM2 is Best + PV log N.
	BICM1, BICM2 float64
}

// Criteria returns the criteria for a sample of the given size N.
func (d Deviance) Criteria(size float64) Criteria {
	pD, pV, logSize := d.Mean-d.Best, d.Variance/2, math.Log(size)
	return Criteria{
		PD: pD, PV: pV,
		DIC1: d.Mean + pD, DIC2: d.Mean + pV,
		BPIC1: d.Mean + 2*pD, BPIC2: d.Mean + 2*pV,
		BICM1: d.Mean + pV*(logSize-1), BICM2: d.Best + pV*logSize,
	}
}
