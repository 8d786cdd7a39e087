package partition_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bayesrank/bayesrank/partition"
	"github.com/bayesrank/bayesrank/rank"
)

func Example() {
	const items, alpha = 50, 3.0
	f, err := partition.New(context.Background(), rank.Footrule{}, items, partition.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f (%s)\n", f.LogZ(alpha/items), f.Description())
	// Output: 108.682043 (exact, by a walk over the positions)
}
