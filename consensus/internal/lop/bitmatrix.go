package lop

// A bitMatrix is a relation on items.
type bitMatrix struct {
	words int
	cells []uint64
}

func newBitMatrix(n int) bitMatrix {
	words := (n + 63) / 64
	return bitMatrix{words, make([]uint64, n*words)}
}

func (m bitMatrix) row(a int) []uint64 { return m.cells[a*m.words : (a+1)*m.words] }
func (m bitMatrix) has(a, b int) bool  { return m.cells[a*m.words+b>>6]>>(b&63)&1 != 0 }
func (m bitMatrix) set(a, b int)       { m.cells[a*m.words+b>>6] |= 1 << (b & 63) }
func (m bitMatrix) unset(a, b int)     { m.cells[a*m.words+b>>6] &^= 1 << (b & 63) }

// join adds "a above b" to a partial order, with all that follows from it. It
// returns false if b is already above a.
func (m bitMatrix) join(a, b int) bool {
	if m.has(b, a) {
		return false
	}
	if m.has(a, b) {
		return true
	}
	below := m.row(b)
	for above := range len(m.cells) / m.words {
		if above == a || m.has(above, a) {
			row := m.row(above)
			for w, word := range below {
				row[w] |= word
			}
			m.set(above, b)
		}
	}
	return true
}
