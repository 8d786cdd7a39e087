package describe

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bayesrank/bayesrank/rank"
)

// mostAnswers is how many answers a map shows.
const mostAnswers = 200

var errNoSpread = errors.New("the answers do not differ enough to be mapped")

// A Map places answers, and perhaps items, in a plane.
type Map struct {
	// Explained is the share of the variance along each axis.
	Explained [2]float64
	// Items follows Data.Items; it is nil for [Scale].
	Items [][2]float64
	// Answers holds at most 200 observations. If there are more, it holds a
	// systematic sample, drawn with probability proportional to mass.
	Answers []Placed
}

// A Placed is an observation on a [Map].
type Placed struct {
	// Observation indexes Data.Observations.
	Observation int
	// Mass is the mass of assessors that the point stands for.
	Mass float64
	At   [2]float64
}

// Preferences returns the multidimensional preference analysis of the data
// (Carroll 1972; Lee and Yu 2013). With X = UDVᵀ the assessors' centred mean
// ranks, negated, items are the points VD/√N and assessors the vectors √N·U, so
// that the farther an item lies along an assessor's vector, the more it is
// preferred. All assessors enter the decomposition.
func Preferences(data *rank.Data) (*Map, error) {
	if err := data.Check(); err != nil {
		return nil, err
	}
	n := len(data.Items)
	if min(n, len(data.Observations)) > 2*largestEigenproblem {
		return nil, fmt.Errorf("preference analysis takes at most %d items, or at most as many distinct answers", 2*largestEigenproblem)
	}
	axes, err := preferenceAxes(data)
	if err != nil {
		return nil, err
	}
	// Each axis points the way of the mean assessor.
	mean, _ := rankMoments(data)
	floats.AddConst(-float64(n+1)/2, mean)
	m := &Map{Explained: axes.shares(), Items: make([][2]float64, n), Answers: sampleAnswers(data)}
	var s score
	for j, direction := range axes.directions {
		if floats.Dot(direction, mean) > 0 {
			floats.Scale(-1, direction)
		}
		sd := math.Sqrt(axes.variances[j])
		for item := range m.Items {
			m.Items[item][j] = sd * direction[item]
		}
		for i := 0; i < len(m.Answers) && sd > 0; i++ {
			s.set(&data.Observations[m.Answers[i].Observation])
			m.Answers[i].At[j] = -floats.Dot(s.dense(), direction) / sd
		}
	}
	return m, nil
}

// preferenceAxes decomposes XᵀX/N, through the smaller side of X.
func preferenceAxes(data *rank.Data) (principalAxes, error) {
	n, shares := len(data.Items), data.Masses()
	floats.Scale(1/floats.Sum(shares), shares)
	var s score
	if len(shares) < n {
		x := mat.NewDense(len(shares), n, nil)
		for i, share := range shares {
			s.set(&data.Observations[i])
			floats.ScaleTo(x.RawRowView(i), math.Sqrt(share), s.dense())
		}
		var products mat.SymDense
		products.SymOuterK(1, x)
		axes, err := leadingAxes(&products)
		for j, left := range axes.directions {
			axes.directions[j] = make([]float64, n)
			for i := 0; i < len(left) && axes.variances[j] > 0; i++ {
				floats.AddScaled(axes.directions[j], left[i]/math.Sqrt(axes.variances[j]), x.RawRowView(i))
			}
		}
		return axes, err
	}
	// Scores are shifted to make them sparse, and centred again afterwards.
	products := mat.NewSymDense(n, nil)
	for i, share := range shares {
		s.set(&data.Observations[i])
		floats.AddConst(-s.rest, s.values)
		addOuter(products, s.items, s.values, share)
	}
	centre(products, slices.Repeat([]float64{1 / float64(n)}, n))
	return leadingAxes(products)
}

// Scale returns the classical multidimensional scaling of the answers, weighted
// by their masses. The squared distance between two points approximates their
// entry in [Distances], less the mean of the two entries on the diagonal.
func Scale(data *rank.Data, d rank.Distance) (*Map, error) {
	if err := data.Check(); err != nil {
		return nil, err
	}
	m := &Map{Answers: sampleAnswers(data)}
	answers, shares := make([]rank.Observation, len(m.Answers)), make([]float64, len(m.Answers))
	for i, p := range m.Answers {
		answers[i], shares[i] = data.Observations[p.Observation], p.Mass
	}
	floats.Scale(1/floats.Sum(shares), shares)
	distances, err := Distances(d, answers)
	if err != nil {
		return nil, err
	}
	products := mat.NewSymDense(len(answers), slices.Concat(distances...))
	centre(products, shares)
	for a := range shares {
		for b := range a + 1 {
			products.SetSym(a, b, -0.5*products.At(a, b)*math.Sqrt(shares[a]*shares[b]))
		}
	}
	axes, err := leadingAxes(products)
	if err != nil {
		return nil, err
	}
	m.Explained = axes.shares()
	for j, direction := range axes.directions {
		for i, share := range shares {
			m.Answers[i].At[j] = direction[i] * math.Sqrt(axes.variances[j]/share)
		}
	}
	return m, nil
}

// sampleAnswers returns the observations to show, heaviest first.
func sampleAnswers(data *rank.Data) []Placed {
	masses := data.Masses()
	step := floats.Sum(masses) / mostAnswers
	var sample []Placed
	reached := 0.5
	for i, mass := range masses {
		if len(masses) > mostAnswers {
			reached += mass / step
			hits := math.Floor(reached)
			mass, reached = hits*step, reached-hits
		}
		if mass > 0 {
			sample = append(sample, Placed{Observation: i, Mass: mass})
		}
	}
	slices.SortStableFunc(sample, func(a, b Placed) int { return cmp.Compare(b.Mass, a.Mass) })
	return sample
}

// centre subtracts the weighted means of the rows and of the columns.
func centre(c *mat.SymDense, shares []float64) {
	means := mat.NewVecDense(len(shares), nil)
	means.MulVec(c, mat.NewVecDense(len(shares), shares))
	overall := floats.Dot(means.RawVector().Data, shares)
	for a := range shares {
		for b := range a + 1 {
			c.SetSym(a, b, c.At(a, b)-means.AtVec(a)-means.AtVec(b)+overall)
		}
	}
}

// principalAxes holds the two leading eigenvectors of a matrix, their
// eigenvalues, and the sum of all positive eigenvalues.
type principalAxes struct {
	directions [2][]float64
	variances  [2]float64
	total      float64
}

func (a principalAxes) shares() [2]float64 {
	return [2]float64{a.variances[0] / a.total, a.variances[1] / a.total}
}

func leadingAxes(c *mat.SymDense) (principalAxes, error) {
	const negligible = 1e-10
	var axes principalAxes
	var eigen mat.EigenSym
	if !eigen.Factorize(c, true) {
		return axes, errNoSpread
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	for _, value := range values {
		axes.total += max(value, 0)
	}
	if axes.total < negligible {
		return axes, errNoSpread
	}
	for j := range axes.directions {
		direction := make([]float64, len(values))
		if at := len(values) - 1 - j; at >= 0 && values[at] > negligible*axes.total {
			axes.variances[j] = values[at]
			if mat.Col(direction, at, &vectors); -floats.Min(direction) > floats.Max(direction) {
				floats.Scale(-1, direction)
			}
		}
		axes.directions[j] = direction
	}
	return axes, nil
}
