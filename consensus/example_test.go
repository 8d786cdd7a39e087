package consensus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bayesrank/bayesrank/consensus"
)

// Of five assessors, three say Tea > Milk > Juice and two say Milk > Juice > Tea.
var (
	drinks      = []string{"Tea", "Milk", "Juice"}
	drinkCounts = [][]float64{
		{0, 3, 3},
		{2, 0, 5},
		{2, 0, 0},
	}
)

func ExampleKemeny() {
	result, err := consensus.Kemeny(context.Background(), drinkCounts, consensus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	best := result.Solutions[0]
	fmt.Println(best.Names(drinks), result.Disagreements, result.Exact)
	fmt.Printf("%.3f\n", consensus.Tau(drinkCounts, 5, best))
	// Output:
	// [Tea Milk Juice] 4 true
	// 0.467
}

// Borda's rule need not elect the Condorcet winner.
func ExampleBorda() {
	scores := consensus.Borda(drinkCounts, 5)
	fmt.Println(scores, consensus.ByScore(scores).Names(drinks))
	winner, _ := consensus.CondorcetWinner(drinkCounts)
	fmt.Println(drinks[winner])
	// Output:
	// [6 7 2] [Milk Tea Juice]
	// Tea
}

// A draw gives half a point, and leaves no Condorcet winner.
func ExampleCopeland() {
	counts := [][]float64{{0, 1, 2}, {1, 0, 2}, {0, 0, 0}}
	_, exists := consensus.CondorcetWinner(counts)
	fmt.Println(consensus.Copeland(counts), exists)
	// Output: [1.5 1.5 0] false
}
