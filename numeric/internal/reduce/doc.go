// Package reduce answers questions by reducing them to the plain ones that every
// route answers. Each solver here wraps a [problem.Solver] of finite chains, and
// passes on the problems that it has nothing to add to.
package reduce
