// Package periodic is the route for a model that repeats in time.
//
// Over one period the chain moves by a matrix M, earns b and loses the mass l to
// the target and the discount. From a row x,
//
//	after k periods      the row is x Mᵏ, and x (I + M + … + Mᵏ⁻¹) b has been earned
//	the periodic law     solves p = p M.
//
// With few states M is formed and squared (dense.go). With many it is only
// applied to rows, and the fixed point is found by a Krylov method (krylov.go).
// Neither forms 1 - M e, in which a small loss would vanish. The rest of the way,
// within a period or where the model has none, is integrated (forward.go).
//
// The whole computation is repeated at ever tighter tolerances, and the error is
// estimated from the difference of the last two passes (passes.go).
package periodic
