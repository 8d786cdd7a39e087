package models

// OptimumFit holds the fields of a [Fit] that only optimisation fills in.
type OptimumFit struct {
	// Exact is true if the global optimum is proven, and nil for posterior fits.
	Exact *bool `json:"exact,omitempty"`
}

// OptimumComponent holds the fields of a [Component] that only optimisation fills in.
type OptimumComponent struct{}
