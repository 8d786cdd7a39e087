package diagnostics_test

import (
	"fmt"

	"github.com/bayesrank/bayesrank/diagnostics"
	"github.com/bayesrank/bayesrank/random"
)

func ExampleSummarize() {
	rng, chains := random.New(1), make([][]float64, 4)
	for c := range chains {
		for range 1000 {
			chains[c] = append(chains[c], 5+rng.Normal())
		}
	}
	s := diagnostics.Summarize(chains)
	fmt.Printf("mean %.1f, interval %.0f to %.0f, R-hat %.2f\n", s.Mean, s.Lower, s.Upper, s.RHat)
	// Output: mean 5.0, interval 3 to 7, R-hat 1.00
}
