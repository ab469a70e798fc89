// Package ode integrates the linear equations of a Markov chain whose rates
// change with time. It knows nothing of rewards or measures.
//
// With L the generator, less the rows and columns of the stopped states, let A be
// L - α in continuous time and β(I + L) - I, with β = exp(-α), in discrete time.
// For given columns c the equations are
//
//	forward    x' = x A,   q' = x c     for a row x and the integrals q
//	backward  -x' = A x + c             for columns x,
//
// where in discrete time x' is the change over one step. With a tangent they are
// joined by their derivatives in the parameter. Those are track 1 of a [State].
//
// An [Integrator] never steps over a breakpoint, and takes each step by the
// method that it expects to cost least (choice.go):
//
//	uniformization   products only, on the likely states; any smooth rates
//	Krylov           one factorization and a few solves; constant rates
//	BDF              a factorization every few steps; stiff and smooth
//
// In discrete time it takes the chain's own steps, and strides over many of them
// by the BDF. Every method reports its local error, and estimate.go makes a global
// error of those.
package ode

import "github.com/slowchain/slowchain/numeric/internal/problem"

const (
	ulp = problem.Ulp
	// tiny is a mass below which products would soon be subnormal, and slow.
	tiny = 0x1p-960
)
