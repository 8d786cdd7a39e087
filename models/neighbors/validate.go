package neighbors

import (
	"context"
	"errors"

	"github.com/bayesrank/bayesrank/models"
	"github.com/bayesrank/bayesrank/random"
	"github.com/bayesrank/bayesrank/rank"
	"github.com/bayesrank/bayesrank/sampler"
)

// maxHeldOut is about the most distinct answers that are predicted. More would
// cost time in proportion, and hardly change the choice of k.
const maxHeldOut = 2000

// A score sums how well held-out assessors were predicted.
type score struct {
	reversed, stated, logLikelihood, mass float64
	assessors                             int
}

func (s *score) add(other score) {
	*s = score{s.reversed + other.reversed, s.stated + other.stated, s.logLikelihood + other.logLikelihood, s.mass + other.mass, s.assessors + other.assessors}
}

func (s score) trial(k int) models.NeighborTrial {
	return models.NeighborTrial{K: k, Disagreement: models.Some(s.reversed / s.stated), LogLikelihood: models.Some(s.logLikelihood / s.mass)}
}

func crossValidate(ctx context.Context, t *training, settings Settings) (*models.Neighbors, error) {
	rng := random.New(settings.Seed, modelName, "folds")
	dealt, scored := deal(rng, t.data, settings.Folds), make([]bool, len(t.terms))
	for i := range scored {
		scored[i] = rng.IntN(len(scored)) < maxHeldOut
	}

	// Each fold has a score for each k, and last the baseline's.
	scores := make([][]score, settings.Folds)
	err := sampler.Parallel(ctx, settings.Threads, settings.Folds, func(ctx context.Context, fold int) error {
		scores[fold] = make([]score, len(settings.K)+1)
		if len(dealt[fold]) == 0 {
			return nil
		}
		held := make([]int, len(t.terms))
		for _, h := range dealt[fold] {
			held[h.observation] = h.count
		}
		known := t.without(held)
		for at, residents := range t.residents {
			var tested []int
			for _, i := range residents {
				if held[i] > 0 && scored[i] {
					tested = append(tested, i)
				}
			}
			if len(tested) == 0 {
				continue
			}
			judge := func(trial int, worths []float64) {
				for _, i := range tested {
					scores[fold][trial].add(known.judge(i, held[i], worths))
				}
			}
			known.fitAround(t.places[at], settings.K, judge)
			judge(len(settings.K), known.overall)
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	totals := make([]score, len(settings.K)+1)
	for _, fold := range scores {
		for trial, s := range fold {
			totals[trial].add(s)
		}
	}
	baseline := totals[len(settings.K)]
	if baseline.stated == 0 {
		return nil, errors.New("too few answers put one item above another to cross-validate")
	}
	result := &models.Neighbors{Folds: settings.Folds, HeldOut: baseline.assessors, Baseline: baseline.trial(0)}
	for trial, k := range settings.K {
		result.Trials = append(result.Trials, totals[trial].trial(k))
	}
	return result, nil
}

// A hand is some of the assessors with one observation.
type hand struct{ observation, count int }

// deal puts each assessor in a random fold, independently of those who gave the same answer.
func deal(rng *random.Stream, data *rank.Data, folds int) [][]hand {
	dealt := make([][]hand, folds)
	for i, o := range data.Observations {
		for fold, left := 0, o.Count; left > 0; fold++ {
			if count := rng.Binomial(left, 1/float64(folds-fold)); count > 0 {
				dealt[fold], left = append(dealt[fold], hand{i, count}), left-count
			}
		}
	}
	return dealt
}

// judge scores the prediction for some assessors with observation i. Equal worths
// get a preference half right.
func (p *population) judge(i, assessors int, worths []float64) score {
	o := &p.data.Observations[i]
	mass := float64(assessors) * o.Weight
	s := score{logLikelihood: mass * p.terms[i].LogLikelihood(worths, &p.scratch), mass: mass, assessors: assessors}
	for pair := range o.Preferences() {
		s.stated += mass
		if winner, loser := worths[pair.Winner], worths[pair.Loser]; winner < loser {
			s.reversed += mass
		} else if winner == loser {
			s.reversed += mass / 2
		}
	}
	return s
}

func statesPreference(o *rank.Observation) bool {
	for range o.Preferences() {
		return true
	}
	return false
}
