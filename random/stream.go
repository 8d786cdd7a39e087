// Package random provides the seeded, savable random streams that every
// simulation and search in bayesrank is handed.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"

	//lint:ignore SA1019 PCGSource is pinned: stored checkpoints hold its state.
	exprand "golang.org/x/exp/rand"
)

// A Stream is a sequence of random numbers. It is a [rand.Source], so gonum's
// distributions accept it. It must not be copied or shared between goroutines.
type Stream struct {
	source exprand.PCGSource
	// ziggurat draws from source and keeps no state of its own.
	ziggurat *rand.Rand
}

// New returns the stream for a seed and a list of labels. Different labels give
// unrelated streams, so parallel jobs can each have one named after the job.
func New(seed uint64, labels ...string) *Stream {
	key := binary.BigEndian.AppendUint64(nil, seed)
	for _, label := range labels {
		key = binary.BigEndian.AppendUint64(key, uint64(len(label)))
		key = append(key, label...)
	}
	digest := sha256.Sum256(key)
	s := &Stream{}
	s.ziggurat = rand.New(&s.source)
	_ = s.source.UnmarshalBinary(digest[:16]) // fails only on fewer than 16 bytes
	return s
}

// Split returns a new stream seeded from s. Split once per job, in a fixed
// order, to make parallel work independent of the number of threads.
func (s *Stream) Split() *Stream { return New(s.Uint64(), "split") }

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 { return s.source.Uint64() }

// Float64 returns a uniform number strictly between 0 and 1.
func (s *Stream) Float64() float64 {
	return (float64(int64(s.source.Uint64()>>12)) + 0.5) / (1 << 52)
}

// IntN returns a uniform integer from 0 to n−1, for n > 0. Its bias is below n/2⁶⁴.
func (s *Stream) IntN(n int) int {
	high, _ := bits.Mul64(s.source.Uint64(), uint64(n))
	return int(high)
}

// Shuffle puts values in uniformly random order.
func (s *Stream) Shuffle(values []int) {
	for i := len(values) - 1; i > 0; i-- {
		j := s.IntN(i + 1)
		values[i], values[j] = values[j], values[i]
	}
}

// MarshalBinary returns the position of the stream.
func (s *Stream) MarshalBinary() ([]byte, error) { return s.source.MarshalBinary() }

// UnmarshalBinary moves the stream to a position saved by MarshalBinary.
func (s *Stream) UnmarshalBinary(data []byte) error {
	s.ziggurat = rand.New(&s.source)
	return s.source.UnmarshalBinary(data)
}
