package consensus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/bayesrank/bayesrank/consensus/internal/lop"
)

// A Method is a way to search for the Kemeny consensus.
type Method string

const (
	// Exact runs branch and cut beside the Heuristic search, until the optimum
	// is proven or a limit is reached. It is the default.
	Exact Method = "exact"
	// Heuristic is a memetic search over insertion moves or, above 400 items,
	// simulated annealing. It ends when several restarts find nothing better.
	Heuristic Method = "heuristic"
	// Quick inserts the items one by one, each in its best place
	// (D'Ambrosio, Amodio and Iorio 2015).
	Quick Method = "quick"
	// Fast repeats Quick from 100 random orders.
	Fast Method = "fast"
)

var strategies = map[Method]lop.Strategy{Exact: lop.Prove, Heuristic: lop.Heuristic, Quick: lop.Quick, Fast: lop.Fast}

// A Stop is the reason why a search ended early.
type Stop string

// The reasons: [Options.WorkLimit], the context's deadline, and its cancellation.
const (
	WorkLimit   Stop = "work limit"
	TimeLimit   Stop = "time limit"
	Interrupted Stop = "interrupted"
)

const (
	// DefaultMaxSolutions is the default of [Options.MaxSolutions].
	DefaultMaxSolutions = 100
	// DefaultWorkLimit is the default of [Options.WorkLimit].
	DefaultWorkLimit = 10_000

	stepsPerWork = 1e6
	// progressWork is the least number of steps between two reports of progress.
	progressWork = 100_000_000
)

// Options steer a search. The zero value asks for a proof and all optima, within
// the default limits.
type Options struct {
	Method Method
	// MaxSolutions caps the list of solutions. With 1 the search does not look
	// for ties, which is quicker.
	MaxSolutions int
	// WorkLimit ends the search after about this many million elementary steps,
	// each million roughly a CPU millisecond. Unlike a deadline on the context,
	// it gives the same result on every run. A negative value means no limit.
	WorkLimit int
	// Seed seeds the heuristics.
	Seed uint64
	// Threads is the most threads to use; 0 means all cores.
	Threads int
	// Progress, if not nil, is called a few times a second during a long
	// search by [Kemeny], on the caller's goroutine.
	Progress func(Outcome)
}

// Check reports the first option that is not valid.
func (o Options) Check() error {
	if _, known := strategies[o.Method]; !known && o.Method != "" {
		return fmt.Errorf("unknown search method %q: use exact, heuristic, quick or fast", o.Method)
	}
	if o.MaxSolutions < 0 {
		return fmt.Errorf("the cap on solutions is %d, but must be at least 1", o.MaxSolutions)
	}
	if o.Threads < 0 {
		return fmt.Errorf("the number of threads is %d, but must be at least 1, or 0 for all cores", o.Threads)
	}
	return nil
}

func (o Options) withDefaults() (Options, error) {
	err := o.Check()
	o.Method = cmp.Or(o.Method, Exact)
	o.MaxSolutions = min(cmp.Or(o.MaxSolutions, DefaultMaxSolutions), math.MaxInt-1)
	o.WorkLimit = cmp.Or(o.WorkLimit, DefaultWorkLimit)
	if o.Threads == 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	return o, err
}

// stop returns the reason to end a search that has taken so many steps, if any.
func (o Options) stop(ctx context.Context, steps int64) Stop {
	switch err := ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	case err != nil:
		return Interrupted
	case o.WorkLimit > 0 && steps/stepsPerWork >= int64(o.WorkLimit):
		return WorkLimit
	}
	return ""
}
