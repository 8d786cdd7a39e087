package partition

import (
	"flag"
	"fmt"
	"math/bits"
	"os"
	"strings"
	"testing"
)

var rewrite = flag.Bool("rewrite", false, "count the Spearman table afresh and write it")

// countSpearman counts rankings by half their distance from the identity. A set
// of items that fills the first positions has counts by the excess of Σ
// position·item over its least value; they are symmetric, so half are kept.
func countSpearman(n int) []uint64 {
	extremes := func(set uint) (least, most int) {
		size := bits.OnesCount(set)
		for position := 0; set != 0; position, set = position+1, set&(set-1) {
			item := bits.TrailingZeros(set)
			least, most = least+(size-1-position)*item, most+position*item
		}
		return least, most
	}
	halves := make([][]uint64, 1<<n)
	halves[0] = []uint64{1}
	for size := 1; size <= n; size++ {
		for set := range uint(len(halves)) {
			if bits.OnesCount(set) != size {
				continue
			}
			least, most := extremes(set)
			half := make([]uint64, (most-least)/2+1)
			for rest := set; rest != 0; rest &= rest - 1 {
				before := set ^ rest&-rest
				low, high := extremes(before)
				start, from := low+(size-1)*bits.TrailingZeros(rest)-least, halves[before]
				for i := 0; i <= high-low && start+i < len(half); i++ {
					half[start+i] += from[min(i, high-low-i)]
				}
			}
			halves[set] = half
		}
		for set := range uint(len(halves)) {
			if bits.OnesCount(set) == size-1 {
				halves[set] = nil
			}
		}
	}
	return halves[len(halves)-1]
}

func TestSpearmanTable(t *testing.T) {
	most := 14
	if *rewrite {
		most = mostCountedSpearman
	}
	var text strings.Builder
	for n := 1; n <= most; n++ {
		fmt.Fprintln(&text, strings.Trim(fmt.Sprint(countSpearman(n)), "[]"))
	}
	if *rewrite {
		if err := os.WriteFile("spearman_counts.txt", []byte(text.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if !strings.HasPrefix(spearmanTable, text.String()) {
		t.Error("spearman_counts.txt differs from a fresh count")
	}
}
