package labelswitch

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
)

// shuffled holds draws of the means of a normal mixture, in which cluster k has
// a mean near 2k and is stored under a random label.
type shuffled struct {
	truth [][]int
	means [][]float64
}

func shuffle(draws, clusters int) shuffled {
	rng := random.New(1)
	var s shuffled
	for range draws {
		truth, means := rank.Identity(clusters), make([]float64, clusters)
		rng.Shuffle(truth)
		for label, k := range truth {
			means[label] = 2*float64(k) + 0.15*rng.Normal()
		}
		s.truth, s.means = append(s.truth, truth), append(s.means, means)
	}
	return s
}

func (s shuffled) parameters() Draws {
	return Draws{Count: len(s.means), Clusters: len(s.means[0]), Columns: 1, Pivot: 3, Fill: func(draw int, dst []float64) { copy(dst, s.means[draw]) }}
}

func (s shuffled) memberships() Draws {
	d := s.parameters()
	d.Columns = 5 * d.Clusters
	densities := make([]float64, d.Clusters)
	d.Fill = func(draw int, dst []float64) {
		for i := range d.Columns {
			for label, mean := range s.means[draw] {
				gap := 0.4*float64(i) - 0.8 - mean
				densities[label] = math.Exp(-gap * gap / 2)
			}
			total := floats.Sum(densities)
			for label, density := range densities {
				dst[label*d.Columns+i] = density / total
			}
		}
	}
	return d
}

var methods = []struct {
	name  string
	draws func(shuffled) Draws
	run   func(context.Context, Draws, []float64) (Relabelling, error)
}{
	{"stephens", shuffled.memberships, Stephens},
	{"ecr", shuffled.memberships, ECR},
	{"pivot", shuffled.parameters, Pivot},
}

func TestShuffledLabelsAreRestored(t *testing.T) {
	for _, method := range methods {
		for _, clusters := range []int{1, 2, 5, 20} {
			s := shuffle(200, clusters)
			r, err := method.run(t.Context(), method.draws(s), nil)
			if err != nil {
				t.Fatal(err)
			}
			for draw, labels := range r {
				for k, label := range labels {
					if got, want := s.truth[draw][label], s.truth[3][k]; got != want {
						t.Fatalf("%s, %d clusters: label %d of draw %d is cluster %d, want %d", method.name, clusters, k, draw, got, want)
					}
				}
			}
		}
	}
}

// Euclidean distance alone swaps the labels whenever the vague cluster passes the sharp one.
func TestPivotKeepsAVagueClusterApartFromASharpOne(t *testing.T) {
	rng := random.New(2)
	draws := [][]float64{{0, 1}}
	for range 1000 {
		draws = append(draws, []float64{0.01 * rng.Normal(), 1 + rng.Normal()})
	}
	r, err := Pivot(t.Context(), Draws{Count: len(draws), Clusters: 2, Columns: 1, Fill: func(draw int, dst []float64) { copy(dst, draws[draw]) }}, nil)
	if share := r.Switching(len(draws)).Share; err != nil || share > 0.02 {
		t.Errorf("%v of the draws were swapped; error %v", share, err)
	}
}

func TestMassDecidesBetweenObservations(t *testing.T) {
	// The last draw agrees with the others on observation 0 and disagrees on 1 and 2.
	usual, last := []float64{0.9, 0.9, 0.1, 0.1, 0.1, 0.9}, []float64{0.9, 0.1, 0.9, 0.1, 0.9, 0.1}
	d := Draws{Count: 10, Clusters: 2, Columns: 3, Fill: func(draw int, dst []float64) {
		if copy(dst, usual); draw == 9 {
			copy(dst, last)
		}
	}}
	for _, method := range methods[:2] {
		for want, mass := range [][]float64{{5, 1, 1}, {1, 1, 1}} {
			if r, err := method.run(t.Context(), d, mass); err != nil || r[9][0] != want {
				t.Errorf("%s with mass %v: got %v, %v", method.name, mass, r, err)
			}
		}
	}
}

func TestSwitching(t *testing.T) {
	a, b := []int{0, 1}, []int{1, 0}
	if got, want := (Relabelling{a, b, a, a, b, b, b, a}).Switching(4), (Switching{0.25, 3, 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBadInputAndCancellation(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range methods {
		d := method.draws(shuffle(10, 3))
		if _, err := method.run(cancelled, d, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v after cancelling", method.name, err)
		}
		farPivot, undefined := d, d
		farPivot.Pivot = 10
		undefined.Fill = func(_ int, dst []float64) { floats.AddConst(math.NaN(), dst) }
		for i, bad := range []Draws{{}, farPivot, undefined} {
			if _, err := method.run(t.Context(), bad, nil); err == nil {
				t.Errorf("%s accepted bad input %d", method.name, i)
			}
		}
	}
}

func BenchmarkTwentyClusters(b *testing.B) {
	for _, method := range methods {
		d := method.draws(shuffle(4000, 20))
		b.Run(method.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := method.run(b.Context(), d, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
