package bench_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bayesrank/bayesrank/bench"
	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/models/mallows"
	"github.com/bayesrank/bayesrank/proposals"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// promote proposes to move a random item to the top, or the top item to a random
// position. It is right if it does each half of the time.
type promote struct {
	chance float64
	items  rank.Ordering
}

func (p *promote) Propose(rng *random.Stream, current rank.Ordering) (proposals.Move, float64) {
	other := 1 + rng.IntN(len(current)-1)
	p.items = append(p.items[:0], current[:other+1]...)
	if rng.Float64() < p.chance {
		p.items.Shift(other, 0)
	} else {
		p.items.Shift(0, other)
	}
	return proposals.Move{Start: 0, Items: p.items}, 0
}

func promoting(chance float64) mallows.Options {
	return mallows.Options{AlphaShape: 3, AlphaRate: 1, NewProposal: func() proposals.Consensus { return &promote{chance: chance} }}
}

func candidate(name string, items int, options mallows.Options) bench.Candidate {
	return bench.Candidate{Name: name, Family: func(ctx context.Context, _ uint64) (models.Bayesian, error) {
		return mallows.New(ctx, items, options)
	}}
}

// A new proposal is set against the default sampler. A version of it that lacks
// its Hastings ratio converges just as well, but to another posterior.
func ExampleCompare() {
	builder := rank.NewBuilder([]string{"Tea", "Milk", "Juice", "Water"})
	for _, ordering := range []rank.Ordering{{0, 1, 2, 3}, {1, 0, 2, 3}, {0, 3, 1, 2}, {2, 0, 1, 3}} {
		answer, _ := rank.NewComplete(ordering)
		if err := builder.Add("", answer); err != nil {
			log.Fatal(err)
		}
	}
	comparison, err := bench.Compare(context.Background(), builder.Data(), []bench.Candidate{
		candidate("default", 4, mallows.Options{AlphaShape: 3, AlphaRate: 1}),
		candidate("promote", 4, promoting(0.5)),
		candidate("lopsided", 4, promoting(0.9)),
	}, bench.CompareOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, result := range comparison.Results {
		fmt.Printf("%s: %s\n", result.Name, result.Status)
	}
	// Output:
	// default: ok
	// promote: ok
	// lopsided: wrong
}

func ExampleCalibrate() {
	ctx := context.Background()
	family, err := mallows.New(ctx, 4, promoting(0.5))
	if err != nil {
		log.Fatal(err)
	}
	calibration, err := bench.Calibrate(ctx, []bench.Experiment{
		{Name: "promote on top-k lists", Family: family, Assessors: 3, Kinds: []rank.Kind{rank.TopK}},
	}, bench.CalibrateOptions{Simulations: 100, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(calibration.Passed)
	// Output: true
}
