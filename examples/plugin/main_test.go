package main

import (
	"slices"
	"testing"
)

func TestTheExampleFindsTheWellKnownConsensus(t *testing.T) {
	result, err := fit(t.Context(), "../../configs/words.csv")
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"thought", "theory", "dream", "attention", "play"}
	if got := result.Fit.Components[0].Consensus; !result.Fit.Converged || !slices.Equal(got, want) {
		t.Errorf("got %v, converged = %v; want %v", got, result.Fit.Converged, want)
	}
}
