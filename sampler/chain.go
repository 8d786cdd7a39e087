package sampler

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bayesrank/bayesrank/random"
)

// A Chain runs a sweep: first Warmup sweeps that may tune, then Thin sweeps for
// each kept draw. It gives the same draws however often it is stopped and continued.
type Chain struct {
	Sweep  Kernel
	Stream *random.Stream
	Warmup int
	// Thin is the number of sweeps per kept draw; 0 means 1.
	Thin int
	// Keep records the current state as a draw.
	Keep func()

	sweeps atomic.Int64
}

// Run continues until the chain has kept the given number of draws in all, or
// ctx ends; then it returns ctx's error, between two sweeps.
func (c *Chain) Run(ctx context.Context, draws int) error {
	thin, cancelled := max(c.Thin, 1), ctx.Done()
	for done := c.Sweeps(); done < c.Warmup+draws*thin; {
		select {
		case <-cancelled:
			return ctx.Err()
		default:
		}
		c.Sweep.Step(c.Stream, done < c.Warmup)
		done++
		c.sweeps.Store(int64(done))
		if done > c.Warmup && (done-c.Warmup)%thin == 0 && c.Keep != nil {
			c.Keep()
		}
	}
	return nil
}

// Sweeps returns the number of sweeps made. It may be called while Run runs.
func (c *Chain) Sweeps() int { return int(c.sweeps.Load()) }

// Archive implements [Archiver] for the count of sweeps, the stream and the kernels.
func (c *Chain) Archive(archive *Archive) {
	sweeps := c.Sweeps()
	archive.Int(&sweeps)
	archive.Require(sweeps >= 0)
	c.sweeps.Store(int64(sweeps))

	position, err := c.Stream.MarshalBinary()
	archive.Bytes(position)
	archive.Require(err == nil && c.Stream.UnmarshalBinary(position) == nil)

	if archiver, ok := c.Sweep.(Archiver); ok {
		archiver.Archive(archive)
	}
}

// Parallel calls job for 0 to jobs−1 on at most threads goroutines; 0 means one
// per processor. It returns the first error, and starts no job after one.
func Parallel(ctx context.Context, threads, jobs int, job func(ctx context.Context, index int) error) error {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(threads)
	for index := range jobs {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return job(ctx, index)
		})
	}
	return group.Wait()
}
