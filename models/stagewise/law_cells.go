package stagewise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bayesrank/bayesrank/models"
)

// A cellLaw has the probabilities themselves as its values, stage by stage.
//
// If they are free, the coordinates are the chances P(V = v | V ≥ v) and the
// statistics are the counts. If they must fall, the coordinates are about the
// square roots of the ratios p(v+1)/p(v), in which the log-likelihood is nearly
// quadratic, and the statistics are the counts of V ≥ v.
type cellLaw struct {
	items   int
	falling bool
}

// impossible stands for a probability of zero, so that sums of logarithms stay finite.
const impossible = 1e-300

// A ratio is x(x + rootSlope)/(1 + rootSlope). A plain square would have no slope
// at zero, and so would seem not to depend on x there.
const rootSlope = 0.02

func (l *cellLaw) names() (names []string) {
	for stage := 1; stage < l.items; stage++ {
		for v := range l.items - stage + 1 {
			names = append(names, fmt.Sprintf("p[%d,%d]", stage, v))
		}
	}
	return names
}

func (l *cellLaw) Ranges() []models.Range {
	return slices.Repeat([]models.Range{{High: 1}}, l.items*(l.items-1)/2)
}

func (l *cellLaw) Encode(values []float64) (x []float64) {
	for _, row := range tableOver(l.items, values).rows {
		for v := range len(row) - 1 {
			coordinate := row[v] / max(floats.Sum(row[v:]), impossible)
			if l.falling {
				scaled := (1 + rootSlope) * row[v+1] / max(row[v], impossible)
				coordinate = 2 * scaled / (rootSlope + math.Sqrt(rootSlope*rootSlope+4*scaled))
			}
			x = append(x, min(coordinate, 1))
		}
	}
	return x
}

func (l *cellLaw) Decode(x []float64) []float64 {
	values := newTable(l.items)
	for _, row := range values.rows {
		row[0] = 1
		for v := range len(row) - 1 {
			if l.falling {
				row[v+1] = row[v] * x[v] * ((x[v] + rootSlope) / (1 + rootSlope))
			} else {
				row[v], row[v+1] = row[v]*x[v], row[v]*(1-x[v])
			}
		}
		floats.Scale(1/floats.Sum(row), row)
		x = x[len(row)-1:]
	}
	return values.cells
}

func (l *cellLaw) check(values []float64) error {
	if slices.Min(values) < 0 {
		return checkNotNegative(l.names(), values)
	}
	for stage, row := range tableOver(l.items, values).rows {
		if sum := floats.Sum(row); math.Abs(sum-1) > 1e-6 {
			return fmt.Errorf("the probabilities of stage %d sum to %v, not 1", stage+1, sum)
		}
		for v := 1; l.falling && v < len(row); v++ {
			if row[v] > row[v-1]+1e-12 {
				return fmt.Errorf("the probabilities must not rise, but p[%d,%d] is above p[%d,%d]", stage+1, v, stage+1, v-1)
			}
		}
	}
	return nil
}

func (l *cellLaw) fill(values []float64, logs table) {
	for cell, p := range values {
		logs.cells[cell] = math.Log(max(p, impossible))
	}
}

func (l *cellLaw) start(strength float64) []float64 {
	values := newTable(l.items)
	for _, row := range values.rows {
		fillScaled(strength/float64(l.items-1), mistakes(l.items, l.items), row)
	}
	for cell, log := range values.cells {
		values.cells[cell] = math.Exp(log)
	}
	return values.cells
}

func (l *cellLaw) freeParameters(values []float64) (count int) {
	for _, row := range tableOver(l.items, values).rows {
		levels := len(slices.CompactFunc(slices.Clone(row), func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }))
		// A stage that nobody reaches is left uniform.
		if !l.falling && levels > 1 {
			levels = len(row)
		}
		count += levels - 1
	}
	return count
}

func (l *cellLaw) statistics(counts table, dst []float64) []float64 {
	dst = append(dst[:0], counts.cells...)
	for start, size := 0, l.items; l.falling && size > 1; start, size = start+size, size-1 {
		weights(dst[start : start+size])
	}
	return dst
}

func (l *cellLaw) newFitter() fitter { return &cellFitter{cellLaw: l} }

type cellFitter struct {
	*cellLaw
	// starts has the first cell of each run of pooled cells.
	starts []int
}

func (f *cellFitter) fit(e *evidence, values []float64) float64 {
	return f.bound(e, e.statistics, values)
}

func (f *cellFitter) bound(e *evidence, high, values []float64) (sum float64) {
	start := 0
	for stage, total := range e.totals {
		end := start + f.items - stage
		row := values[start:end]
		if copy(row, e.statistics[start:end]); f.falling {
			f.pool(steps(row))
		}
		for v := range row {
			if row[v] = max(row[v], 0); !(total > 0) {
				row[v] = 1
				continue
			}
			term := entropyTerm(row[v], total)
			if !f.falling && high[start+v] > row[v] {
				term = max(term, entropyTerm(high[start+v], total)) // the term is convex
			}
			sum += term
		}
		floats.Scale(1/floats.Sum(row), row)
		start = end
	}
	return sum
}

func entropyTerm(count, total float64) float64 {
	return count * math.Log(max(count/total, impossible))
}

// pool replaces counts by the nearest falling sequence, by pooling adjacent
// violators. That is the restricted maximum of the multinomial likelihood.
func (f *cellFitter) pool(counts []float64) {
	f.starts = f.starts[:0]
	for v := range counts {
		start, level := v, counts[v]
		for last := len(f.starts) - 1; last >= 0 && counts[f.starts[last]] < level; last-- {
			earlier := f.starts[last]
			level = (counts[earlier]*float64(start-earlier) + level*float64(v+1-start)) / float64(v+1-earlier)
			start, f.starts = earlier, f.starts[:last]
		}
		f.starts = append(f.starts, start)
		for pooled := start; pooled <= v; pooled++ {
			counts[pooled] = level
		}
	}
}
