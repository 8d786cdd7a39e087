package diagnostics

// Discrepancies compares observed counts and one replicate of them with what a
// model expects, for a posterior predictive check: each result is Σ (count −
// expected)²/expected over the cells. The slices have one length.
//
// total is the sum of the counts of sets ≥ 2 data sets simulated at one draw of
// the parameters, the replicate among them. The others give the expected counts.
// Under the model the data and the replicate are then exchangeable, so the noise
// in the expected counts costs power but does not bias the comparison. In the
// denominator the count under test joins the others, which keeps it above zero.
func Discrepancies(observed, replicate, total []float64, sets int) (ofObserved, ofReplicate float64) {
	perOther := 1 / float64(sets-1)
	for cell, sum := range total {
		others := max(sum-replicate[cell], 0)
		expected := others * perOther
		if count := observed[cell]; count+others > 0 {
			ofObserved += (count - expected) * (count - expected) / (count + others)
		}
		if count := replicate[cell]; count+others > 0 {
			ofReplicate += (count - expected) * (count - expected) / (count + others)
		}
	}
	return ofObserved * float64(sets), ofReplicate * float64(sets)
}
