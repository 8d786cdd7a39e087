package partition

import (
	"math"
	"sync"
	"sync/atomic"
)

// A table interpolates a source by polynomials on panels of θ, which are fitted
// on first use. One panel covers 0 to low, and four each doubling from there to
// high, so a panel is found from the bits of θ. Beyond high only the rankings
// nearest the consensus count, and the moments decay as one exponential.
type table struct {
	low, high float64
	roots     []atomic.Pointer[panel]

	// floor is log Z(∞), which is zero unless the distance is zero for several rankings.
	floor float64
	tail  [3]float64 // the quantities at high, without floor
	decay float64

	mutex  sync.Mutex
	source source
	spare  []panel
}

// A quantity selects one of the moments.
type quantity int

const (
	ofLogZ quantity = iota
	ofMean
	ofVariance
)

const (
	nodes = 12
	// panelShift drops all but the exponent and two leading bits of a float64.
	panelShift = 50
	// mostHalvings ends the refinement at a kink.
	mostHalvings = 16
)

// A panel holds polynomials in (θ − middle)·scale or, if they would not be
// accurate, two halves.
type panel struct {
	middle, scale float64
	halved        bool
	halves        [2]atomic.Pointer[panel]
	powers        [3][nodes]float64
}

func newTable(from source) *table {
	t := &table{source: from}
	uniform := from.at(0)
	if uniform.mean == 0 {
		t.floor = uniform.logZ
		return t
	}
	// Z has no complex zero nearer to 0 than about one over the largest distance.
	t.low = math.Exp2(math.Floor(math.Log2(0.25 / uniform.mean)))
	t.high = t.low
	end := uniform
	if known, ok := from.(interface{ nearest() float64 }); ok {
		t.high = max(t.low, math.Exp2(math.Floor(math.Log2(16/known.nearest()))))
	}
	for {
		t.high *= 2
		if end = from.at(t.high); !(t.high*end.mean > 1e-10) {
			break
		}
	}
	if end.mean > 0 {
		t.decay = end.variance / end.mean
		t.tail = [3]float64{end.mean / t.decay, end.mean, end.variance}
	}
	if end.logZ > 1e-6 {
		t.floor = end.logZ - t.tail[ofLogZ]
	}
	t.roots = make([]atomic.Pointer[panel], t.index(t.high))
	t.spare = make([]panel, len(t.roots)+64)
	return t
}

func (t *table) index(theta float64) int {
	if theta < t.low {
		return 0
	}
	return 1 + int((math.Float64bits(theta)-math.Float64bits(t.low))>>panelShift)
}

func (t *table) value(theta float64, q quantity) float64 {
	if !(theta >= 0 && theta < t.high) {
		return t.outside(theta, q)
	}
	p := t.roots[t.index(theta)].Load()
	for p != nil && p.halved {
		p = p.half(theta).Load()
	}
	if p == nil {
		p = t.fitAround(theta)
	}
	// Estrin's scheme: the groups do not wait for each other as Horner's steps would.
	c, x := &p.powers[q], (theta-p.middle)*p.scale
	x2 := x * x
	x4 := x2 * x2
	return c[0] + c[1]*x + (c[2]+c[3]*x)*x2 +
		(c[4]+c[5]*x+(c[6]+c[7]*x)*x2+(c[8]+c[9]*x+(c[10]+c[11]*x)*x2)*x4)*x4
}

func (t *table) outside(theta float64, q quantity) float64 {
	if !(theta >= 0) {
		return math.NaN()
	}
	value := 0.0
	if t.decay > 0 {
		value = t.tail[q] * math.Exp(-t.decay*(theta-t.high))
	}
	if q == ofLogZ {
		value += t.floor
	}
	return value
}

func (p *panel) half(theta float64) *atomic.Pointer[panel] {
	if theta < p.middle {
		return &p.halves[0]
	}
	return &p.halves[1]
}

// fitAround fits the missing panels on the way to θ, and returns the last.
func (t *table) fitAround(theta float64) *panel {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	from, to := 0.0, t.low
	if theta >= t.low {
		leading := math.Float64bits(theta) >> panelShift
		from, to = math.Float64frombits(leading<<panelShift), math.Float64frombits((leading+1)<<panelShift)
	}
	slot := &t.roots[t.index(theta)]
	for depth := 0; ; depth++ {
		if slot.Load() == nil {
			if len(t.spare) == 0 {
				t.spare = make([]panel, 64)
			}
			fresh := &t.spare[0]
			t.spare = t.spare[1:]
			fresh.halved = !fresh.fit(t.source, from, to) && depth < mostHalvings
			slot.Store(fresh)
		}
		p := slot.Load()
		if !p.halved {
			return p
		}
		if slot = p.half(theta); theta < p.middle {
			to = p.middle
		} else {
			from = p.middle
		}
	}
}

// fit interpolates at Chebyshev points, and reports whether the last terms of
// the series are negligible.
func (p *panel) fit(s source, from, to float64) (accurate bool) {
	p.middle, p.scale = (from+to)/2, 2/(to-from)
	var values, series [3][nodes]float64
	for i := range nodes {
		m := s.at(p.middle + chebyshevPoint(i, nodes)/p.scale)
		values[ofLogZ][i], values[ofMean][i], values[ofVariance][i] = m.logZ, m.mean, m.variance
	}
	for q := range values {
		chebyshevFit(series[q][:], values[q][:])
		p.powers[q] = toPowers(&series[q])
	}
	last := func(q quantity) float64 { return math.Abs(series[q][nodes-1]) + math.Abs(series[q][nodes-2]) }
	return last(ofLogZ) <= 1e-11*(1+series[ofLogZ][0]) && last(ofVariance) <= 1e-7*math.Abs(series[ofVariance][0])
}
