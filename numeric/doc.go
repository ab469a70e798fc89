// Package numeric computes expected rewards of a Markov chain whose transition
// law changes over time, each with an estimate of its error.
//
// [Solve] takes a model, a [Measure] and [Options]. By default it meets a
// tolerance by the cheapest route. The first that it tries is the series of
// Zheng, Honnappa and Glynn (arXiv:1805.01662): freeze the chain at one time,
// the anchor, factor it once, and add corrections in powers of ε, the speed of
// change. Where that series cannot be trusted, it solves the chain's equations
// directly, over the last few mixing times only if that is enough.
//
// Notation follows package chain. The clock counts steps or time, θ is ε times
// the clock, laws are rows and rewards are columns. L is the generator, Q or
// P - I. Term k is the coefficient of ε^k times ε^k.
//
// An error is the context's, a [*chain.ModelError] for a fault in the model, an
// [ErrQuestion], or a [chain.ErrLimit].
//
// Every function may be called concurrently on one model, and gives the same
// result on any number of threads.
package numeric
