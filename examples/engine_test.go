package examples_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/bayesrank/bayesrank/diagnostics"
	"github.com/bayesrank/bayesrank/proposals"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/sampler"
)

// The target is Gamma(8, 2), whose mean is 4.
func Example_engine() {
	logDensity := func(x float64) float64 { return 7*math.Log(x) - 2*x }
	draws := make([][]float64, 4)
	err := sampler.Parallel(context.Background(), 0, len(draws), func(ctx context.Context, i int) error {
		x := 1.0
		chain := sampler.Chain{
			Sweep:  sampler.Metropolis("x", sampler.Scalar(&x, logDensity), proposals.TunedLogNormal(0.1)),
			Stream: random.New(1, "chain", fmt.Sprint(i)),
			Warmup: 500,
			Keep:   func() { draws[i] = append(draws[i], x) },
		}
		return chain.Run(ctx, 20000)
	})
	if err != nil {
		log.Fatal(err)
	}
	summary := diagnostics.Summarize(draws)
	fmt.Printf("mean %.1f, R-hat %.2f\n", summary.Mean, summary.RHat)
	// Output: mean 4.0, R-hat 1.00
}
