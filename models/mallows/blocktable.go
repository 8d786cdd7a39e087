package mallows

import (
	"math"
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/bayesrank/bayesrank/rank"
)

// A blockTable holds a block's sum for one set of positions and every set of
// consensus positions, called a case. Each case is a polynomial in log θ on each
// of a row of panels, which are fitted when first needed and shared by all chains.
type blockTable struct {
	family  *Family
	targets []int
	// A case's number is caseBase[high bits] + caseStep[low bits].
	caseBase, caseStep []int32
	lowBits            int
	least              []float64
	panels             []panel
	// offset keeps the logarithm finite at θ = 0, and is small against any θ that matters.
	offset float64
}

type panel struct {
	fit         sync.Once
	polynomials []polynomial
}

// A polynomial has its coefficients in rising order, and fills one cache line.
type polynomial [8]float64

func (p *polynomial) at(t float64) float64 {
	square := t * t
	low := p[0] + p[1]*t + (p[2]+p[3]*t)*square
	high := p[4] + p[5]*t + (p[6]+p[7]*t)*square
	return low + high*(square*square)
}

const (
	// panelWidth, in log θ, gives about nine digits.
	panelWidth = 0.25
	// Above saturatedTheta only the cheapest matchings count.
	saturatedTheta = 45

	maxTableItems         = 24
	maxSpearmanTableItems = 20
)

type tableCache struct {
	mutex     sync.Mutex
	byTargets map[uint32]*blockTable
}

// tableCases returns the size of the table for blocks of a size, or false if there can be none.
func (f *Family) tableCases(size int) (int, bool) {
	if f.items > maxTableItems || f.items > maxSpearmanTableItems && f.distance == (rank.Spearman{}) {
		return 0, false
	}
	return combin.Binomial(f.items, size), true
}

// table returns the table for the positions whose bits are set.
func (f *Family) table(targets uint32) *blockTable {
	f.tables.mutex.Lock()
	defer f.tables.mutex.Unlock()
	if f.tables.byTargets == nil {
		f.tables.byTargets = map[uint32]*blockTable{}
	}
	if f.tables.byTargets[targets] == nil {
		f.tables.byTargets[targets] = newBlockTable(f, targets)
	}
	return f.tables.byTargets[targets]
}

func newBlockTable(f *Family, targets uint32) *blockTable {
	n := f.items
	t := &blockTable{family: f, targets: setBits(targets, nil), lowBits: lowBits(n), offset: 1 / (float64(n) * f.gapCost[n+n/2])}
	withBits := make([]int32, n+1)
	for low := range uint(1) << t.lowBits {
		t.caseStep = append(t.caseStep, withBits[bits.OnesCount(low)])
		withBits[bits.OnesCount(low)]++
	}
	cases := int32(0)
	for high := range uint(1) << (n - t.lowBits) {
		t.caseBase = append(t.caseBase, cases)
		if wanted := len(t.targets) - bits.OnesCount(high); wanted >= 0 {
			cases += withBits[wanted]
		}
	}
	t.least = make([]float64, cases)
	t.solve(newWorkspace(f), 1, func(c int, least, _ float64) { t.least[c] = least })
	t.panels = make([]panel, int(math.Log1p(saturatedTheta/t.offset)/panelWidth)+1)
	return t
}

func lowBits(n int) int { return (n + 1) / 2 }

func setBits(set uint32, dst []int) []int {
	for dst = dst[:0]; set != 0; set &= set - 1 {
		dst = append(dst, bits.TrailingZeros32(set))
	}
	return dst
}

func (t *blockTable) caseOf(sources uint32) int32 {
	return t.caseBase[sources>>t.lowBits] + t.caseStep[sources&(1<<t.lowBits-1)]
}

// solve works out the matchings of every case at θ, in the order of their numbers.
func (t *blockTable) solve(w *workspace, theta float64, visit func(c int, least, logExcess float64)) {
	_, allAtOnce := t.family.distance.(rank.Spearman)
	if allAtOnce {
		w.subsets.run(rank.Identity(t.family.items), t.targets, theta)
	}
	set := uint32(1)<<len(t.targets) - 1
	for c := range t.least {
		if allAtOnce {
			visit(c, float64(w.subsets.least[set]), math.Log(w.subsets.excess[set]))
		} else {
			least, logExcess := w.matchings(setBits(set, w.sources), t.targets, theta)
			visit(c, least, logExcess)
		}
		// The next larger number with as many bits.
		ripple := set + set&-set
		set = ripple | (set^ripple)>>(2+bits.TrailingZeros32(set))
	}
}

// locate returns the panel for θ, and θ's place on it, from −1 to 1.
func (t *blockTable) locate(theta float64) (index int, place float64) {
	x := math.Log1p(min(theta, saturatedTheta)/t.offset) / panelWidth
	return int(x), 2*(x-math.Floor(x)) - 1
}

// panel returns the polynomials of the log excess, by case.
func (t *blockTable) panel(index int) []polynomial {
	p := &t.panels[index]
	p.fit.Do(func() {
		w, interpolation := newWorkspace(t.family), interpolationMatrix()
		p.polynomials = make([]polynomial, len(t.least))
		for node := range len(polynomial{}) {
			theta := t.offset * math.Expm1(panelWidth*(float64(index)+(chebyshevNode(node)+1)/2))
			basis := mat.Col(nil, node, interpolation)
			t.solve(w, theta, func(c int, _, logExcess float64) {
				for power, coefficient := range basis {
					p.polynomials[c][power] += coefficient * logExcess
				}
			})
		}
	})
	return p.polynomials
}

func chebyshevNode(node int) float64 {
	return math.Cos(math.Pi * (float64(node) + 0.5) / float64(len(polynomial{})))
}

// interpolationMatrix takes values at the Chebyshev nodes to coefficients.
var interpolationMatrix = sync.OnceValue(func() *mat.Dense {
	const size = len(polynomial{})
	matrix := mat.NewDense(size, size, nil)
	for node := range size {
		// The polynomial that is one at this node and zero at the others.
		basis := polynomial{1}
		for other := range size {
			if other == node {
				continue
			}
			root, scale := chebyshevNode(other), chebyshevNode(node)-chebyshevNode(other)
			for power := size - 1; power > 0; power-- {
				basis[power] = (basis[power-1] - root*basis[power]) / scale
			}
			basis[0] *= -root / scale
		}
		matrix.SetCol(node, basis[:])
	}
	return matrix
})
