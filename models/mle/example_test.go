package mle_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/bayesrank/bayesrank/dataset"
	"github.com/bayesrank/bayesrank/models/mle"
	"github.com/bayesrank/bayesrank/models/stagewise"
)

func ExampleFit() {
	const survey = "Tea,Milk,Juice,count\n1,2,3,40\n1,3,2,20\n2,1,3,12\n3,2,1,3\n"
	data, _, err := dataset.ReadFrom(strings.NewReader(survey), "survey.csv", dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	family, err := stagewise.PhiComponent(len(data.Items), stagewise.PhiComponentOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := mle.Fit(context.Background(), family, data, mle.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	second, _ := fit.Components[0].Parameters.Find("p_best[2]")
	fmt.Printf("%v, exact: %v\n", fit.Components[0].Consensus, *fit.Exact)
	fmt.Printf("the second choice is the best one left with probability %.3f\n", second.Value.Float())
	// Output:
	// [Tea Milk Juice], exact: true
	// the second choice is the best one left with probability 0.693
}
