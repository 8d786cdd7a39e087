// Package bench measures samplers: how fast they mix, and whether they are right.
//
// [Compare] runs several samplers on one data set and names the fastest that can
// be trusted. [Calibrate] tests samplers on data simulated from their own prior.
// A sampler is any [models.Bayesian] family with its [bayes.Settings], so a new
// proposal or a new family is measured just as the built-in ones are.
package bench
