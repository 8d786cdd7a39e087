package models

import "github.com/bayesrank/bayesrank/sampler"

// PosteriorFit holds the fields of a [Fit] that only sampling fills in.
type PosteriorFit struct {
	Sampling *Sampling `json:"sampling,omitempty"`
}

// Sampling says how the draws were made.
type Sampling struct {
	Chains int `json:"chains"`
	Warmup int `json:"warmup"`
	// Draws is the number kept per chain.
	Draws int `json:"draws"`
	Thin  int `json:"thin"`
	// Missing is "marginalize", "augment" or "mixed"; empty for complete data.
	Missing    string               `json:"missing,omitempty"`
	Acceptance []sampler.Acceptance `json:"acceptance,omitempty"`
}

// PosteriorComponent holds the fields of a [Component] that only sampling fills in.
type PosteriorComponent struct {
	// RankProbabilities[item][rank] is the posterior chance that the item has
	// that rank in the consensus.
	RankProbabilities [][]float64 `json:"rank_probabilities,omitempty"`
}
