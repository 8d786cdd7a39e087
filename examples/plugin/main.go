// Command plugin fits a Mallows model with a distance and a proposal of its own.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/dataset"
	"github.com/bayesrank/bayesrank/models/bayes"
	"github.com/bayesrank/bayesrank/models/mallows"
	"github.com/bayesrank/bayesrank/proposals"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// largestMove is the furthest that any one item is displaced.
type largestMove struct{}

func (largestMove) Between(a, b rank.Ranking) (largest float64) {
	for item := range a {
		largest = max(largest, math.Abs(float64(a[item]-b[item])))
	}
	return largest
}

// reversal turns a stretch of the ordering round. It is its own way back, so its
// log Hastings ratio is zero.
type reversal struct{ items []int }

func (p *reversal) Propose(rng *random.Stream, current rank.Ordering) (proposals.Move, float64) {
	a, b := rng.IntN(len(current)), rng.IntN(len(current))
	p.items = append(p.items[:0], current[min(a, b):max(a, b)+1]...)
	slices.Reverse(p.items)
	return proposals.Move{Start: min(a, b), Items: p.items}, 0
}

func fit(ctx context.Context, path string) (*bayes.Result, error) {
	data, _, err := dataset.Read(path, dataset.Options{})
	if err != nil {
		return nil, err
	}
	family, err := mallows.New(ctx, len(data.Items), mallows.Options{
		Distance:    largestMove{},
		NewProposal: func() proposals.Consensus { return &reversal{} },
	})
	if err != nil {
		return nil, err
	}
	return bayes.Sample(ctx, family, data, bayes.Settings{Seed: 1})
}

func main() {
	result, err := fit(context.Background(), "configs/words.csv")
	if err != nil {
		log.Fatal(err)
	}
	cluster := result.Fit.Components[0]
	alpha, _ := cluster.Parameters.Find("alpha")
	fmt.Printf("consensus %v, alpha %.2f, converged: %v\n", cluster.Consensus, alpha.Value.Float(), result.Fit.Converged)
}
