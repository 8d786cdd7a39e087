package examples_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bayesrank/bayesrank/dataset"
	"github.com/bayesrank/bayesrank/models/bayes"
	"github.com/bayesrank/bayesrank/models/mallows"
	"github.com/bayesrank/bayesrank/models/mle"
	"github.com/bayesrank/bayesrank/rank"
)

func Example_fileToFit() {
	ctx := context.Background()
	data, _, err := dataset.Read("../configs/words.csv", dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	family, err := mallows.New(ctx, len(data.Items), mallows.Options{Distance: rank.Kendall{}})
	if err != nil {
		log.Fatal(err)
	}
	posterior, err := bayes.Sample(ctx, family, data, bayes.Settings{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	cluster := posterior.Fit.Components[0]
	alpha, _ := cluster.Parameters.Find("alpha")
	fmt.Printf("%v, alpha %.0f, converged: %v\n", cluster.Consensus, alpha.Value.Float(), posterior.Fit.Converged)

	maximum, err := mle.Fit(ctx, family, data, mle.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log-likelihood %.2f, proven: %v\n", maximum.LogLikelihood.Float(), *maximum.Exact)
	// Output:
	// [thought theory dream attention play], alpha 7, converged: true
	// log-likelihood -251.27, proven: true
}
