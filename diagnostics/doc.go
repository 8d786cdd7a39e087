// Package diagnostics judges and summarises Markov chain draws, whatever model
// drew them: R-hat, effective sample sizes, intervals, information criteria,
// predictive discrepancies and the agreement of clusterings.
//
// Draws come as chains[chain][draw]. Chains are cut to the length of the
// shortest. A value that does not exist is NaN: all of them if a draw is not
// finite, and R-hat and ESS if all draws are equal or the chains are too short.
package diagnostics
