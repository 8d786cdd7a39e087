package examples_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/bayesrank/bayesrank/dataset"
	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/models/mle"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// copying is the family in which an assessor copies the consensus with the
// chance p, and otherwise ranks at random.
type copying struct{ items int }

func (copying) Label() models.Label              { return models.Label{Model: "copying"} }
func (copying) ParameterNames([]string) []string { return []string{"p"} }

func (f copying) Distribution(p models.Point) (models.Distribution, error) {
	if len(p.Consensus) != f.items || len(p.Values) != 1 || !(p.Values[0] >= 0 && p.Values[0] <= 1) {
		return nil, errors.New("the copying model needs a consensus of all items, and p from 0 to 1")
	}
	return copier{p.Consensus.Ranking(), p.Values[0]}, nil
}

type copier struct {
	consensus rank.Ranking
	p         float64
}

// uniform is the chance of one ranking of n items at random.
func uniform(n int) float64 { return 1 / math.Gamma(float64(n+1)) }

func (d copier) Point() models.Point {
	return models.Point{Consensus: d.consensus.Ordering(), Values: []float64{d.p}}
}

func (d copier) LogProbability(r rank.Ranking) float64 {
	probability := (1 - d.p) * uniform(len(r))
	if slices.Equal(r, d.consensus) {
		probability += d.p
	}
	return math.Log(probability)
}

func (d copier) Simulate(rng *random.Stream, dst rank.Ranking) {
	copy(dst, d.consensus)
	if rng.Float64() >= d.p {
		rng.Shuffle(dst)
	}
}

func (copying) Solver(data *rank.Data) (models.Solver, error) {
	if !data.Only(rank.Complete) {
		return nil, errors.New("the copying model needs complete rankings")
	}
	return solver{data}, nil
}

type solver struct{ data *rank.Data }

// largestP leaves every ranking some probability.
const largestP = 1 - 1e-9

func (s solver) point(observation int, p float64) models.Point {
	return models.Point{Consensus: slices.Clone(s.data.Observations[observation].Listed()), Values: []float64{p}}
}

func (s solver) Start(rng *random.Stream) models.Point {
	return s.point(rng.IntN(len(s.data.Observations)), 0.5)
}

// Improve takes the commonest ranking, and the p that gives it its observed share.
func (s solver) Improve(_ context.Context, mass []float64, from models.Point) (models.Point, error) {
	var total float64
	for _, m := range mass {
		total += m
	}
	if total == 0 {
		return from, nil
	}
	best, chance := slices.Index(mass, slices.Max(mass)), uniform(len(s.data.Items))
	return s.point(best, min(max((mass[best]/total-chance)/(1-chance), 0), largestP)), nil
}

func (solver) FreeParameters(models.Point) int { return 1 }

// These three keep the search and the intervals within the range of p.
func (solver) Ranges() []models.Range            { return []models.Range{{Low: 0, High: largestP}} }
func (solver) Encode(values []float64) []float64 { return slices.Clone(values) }
func (solver) Decode(x []float64) []float64      { return slices.Clone(x) }

// Of 98 assessors, 33 gave the commonest ranking: p is (33/98 − 1/120) / (119/120),
// and its standard error is the binomial one, over 119/120.
func Example_family() {
	data, _, err := dataset.Read("../configs/words.csv", dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := mle.Fit(context.Background(), copying{len(data.Items)}, data, mle.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	p, _ := fit.Components[0].Parameters.Find("p")
	fmt.Printf("p %.3f, standard error %.3f\n", p.Value.Float(), p.SD.Float())
	// Output: p 0.331, standard error 0.048
}
