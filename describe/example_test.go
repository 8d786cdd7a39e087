package describe_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/bayesrank/bayesrank/dataset"
	"github.com/bayesrank/bayesrank/describe"
)

func Example() {
	const survey = "Tea,Coffee,Milk,count\n1,2,3,20\n2,1,3,12\n1,,,8\n"
	data, _, err := dataset.ReadFrom(strings.NewReader(survey), "survey.csv", dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	summary, err := describe.Summarize(data)
	if err != nil {
		log.Fatal(err)
	}
	for _, item := range summary.Order() {
		fmt.Printf("%s %.2f\n", data.Items[item], summary.MeanRank[item])
	}
	// Output:
	// Tea 1.30
	// Coffee 1.80
	// Milk 2.90
}
