// Package describe summarises ranking data without a model: counts and mean
// ranks, tests of uniformity and of differences between groups, distances
// between answers, and two-dimensional maps.
//
// An incomplete or tied answer stands for the complete rankings that agree with
// it, all equally likely (the compatibility of Alvo and Yu). So the items below
// a top-k list share the remaining ranks, and tied items share theirs. Stated
// pairs are the exception, since they may admit no ranking: there an item moves
// from the middle by half a rank for each item that it is known to beat or lose to.
//
// Totals and means count an observation Count × Weight times. Tests take Count
// as a number of independent assessors and Weight as a survey weight, so their
// results do not depend on the scale of the weights.
package describe
