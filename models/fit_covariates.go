package models

import "github.com/bayesrank/bayesrank/rank"

// CovariateFit holds the fields of a [Fit] that only models with covariates fill
// in. They are what prediction for new assessors needs beside the components.
type CovariateFit struct {
	// Covariates says how the assessors' covariates became numbers.
	Covariates []Coding    `json:"covariates,omitempty"`
	Regression *Regression `json:"regression,omitempty"`
	Neighbors  *Neighbors  `json:"neighbors,omitempty"`
}

// A Coding turns a covariate into columns of numbers.
type Coding struct {
	Name string `json:"name"`
	// Levels are those of a categorical covariate, which has a column for each but
	// the first. A numeric covariate has none, and one column.
	Levels []string `json:"levels,omitempty"`
	// Mean and SD describe a numeric covariate in the data that were fitted.
	Mean Number `json:"mean,omitzero"`
	SD   Number `json:"sd,omitzero"`
	// Missing is set if a further column marks the blanks. Those otherwise count as
	// the mean, or as the first level.
	Missing bool `json:"missing,omitempty"`
}

// Regression describes the item side of a rank-ordered logit model.
type Regression struct {
	// Reference is the item whose utility is zero; empty with item covariates.
	Reference string `json:"reference,omitempty"`
	// ItemCovariates are the same for every assessor.
	ItemCovariates []ItemCovariate `json:"item_covariates,omitempty"`
	// Varying covariates have a value for each assessor and item, in columns named
	// like "price[Tea]".
	Varying []Coding `json:"varying_covariates,omitempty"`
}

// An ItemCovariate is a property of items.
type ItemCovariate struct {
	Coding
	// Values follows the items.
	Values []string `json:"values"`
}

// Neighbors describes a nearest-neighbour fit.
type Neighbors struct {
	// K is the number of neighbours that a prediction uses.
	K int `json:"k"`
	// Folds is the number of cross-validation folds, and HeldOut the number of
	// assessors who were predicted in them.
	Folds   int `json:"folds"`
	HeldOut int `json:"held_out"`
	// Trials has the cross-validated result of each k that was tried.
	Trials []NeighborTrial `json:"trials"`
	// Baseline is the result without covariates; its K is 0.
	Baseline NeighborTrial `json:"baseline"`
}

// A NeighborTrial says how well held-out assessors were predicted.
type NeighborTrial struct {
	K int `json:"k"`
	// Disagreement is the share of their stated preferences, pair by pair, that the
	// predicted ordering reverses: Kendall's distance, scaled to lie from 0 to 1.
	Disagreement Number `json:"disagreement"`
	// LogLikelihood is the mean log probability of their answers.
	LogLikelihood Number `json:"log_likelihood"`
}

// A Prediction is a mixture of Plackett-Luce distributions for one assessor's ranking.
type Prediction struct {
	// Ordering lists the items by rising mean rank.
	Ordering rank.Ordering
	// FirstChoice is each item's chance of being ranked first, and MeanRank its
	// expected rank, counted from 1.
	FirstChoice, MeanRank []float64
	// Weights and Worths follow the fit's components.
	Weights []float64
	Worths  [][]float64
}
