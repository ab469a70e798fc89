package model

import (
	"context"
	"errors"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// A model is built in stages, each of which takes a [compiler], to turn text into
// formulas, or an [evaluator], to turn formulas into numbers:
//
//	states.go                           the variables, and the states that where keeps
//	panels.go, quadrature.go            or the nodes of a real variable
//	rules.go, matrix.go, kernel.go,
//	snapshots.go                        a rowSource
//	reach.go, open.go                   the states that the rules reach
//	rows.go, balance.go                 the pattern and the rates
//	rewards.go, initial.go, select.go   vectors by state
//
// A stage lists its faults in the workspace, and then returns nil or false.

// A workspace is what the stages share. It serves one goroutine.
type workspace struct {
	unit
	algebra
	diagnostics
	ctx context.Context
	// nextPoll is the work after which ctx is next looked at.
	nextPoll int64
}

// A unit is the model being built. It outlives its workspace, so that a fault
// can be traced at a later time.
type unit struct {
	file  *spec.File
	space *statespace.Space
	// awaitsSearch says that the space has its variables, and its states are yet to be reached.
	awaitsSearch bool
	cuts         chain.Cuts // of the open variables
	parameter    string
	grid         grid
	time         *graph.Node // nil until a formula uses it
}

func newWorkspace(ctx context.Context, u unit) *workspace {
	return &workspace{unit: u, algebra: algebra{sloped: u.parameter != ""}, ctx: ctx}
}

// fault returns all the faults so far, or nil.
func (w *workspace) fault() error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	errs := w.errs
	errs.Add(w.Err)
	return errs.Err()
}

// report lists an error, at pos unless it has a place of its own.
func (w *workspace) report(pos chain.Position, err error) {
	var all source.Errors
	all.Add(err)
	for _, err := range all {
		_, placed := errors.AsType[*chain.ModelError](err)
		switch {
		case errors.Is(err, errReported):
		case placed:
			w.errs.Add(err)
		case !errors.Is(err, w.Err):
			w.errs.Add(&chain.ModelError{Position: pos, Err: err})
		}
	}
}

// diagnostics are the faults and warnings of a model.
type diagnostics struct {
	errs     source.Errors
	reported map[faultKey]bool
	warnings []string
}

// A faultKey tells kinds of fault apart, so that each is shown for one state.
type faultKey struct {
	pos  source.Pos
	kind string
}

// first reports whether no fault of a kind has yet been seen at a place.
func (d *diagnostics) first(pos source.Pos, kind string) bool {
	key := faultKey{pos, kind}
	if d.reported[key] {
		return false
	}
	if d.reported == nil {
		d.reported = map[faultKey]bool{}
	}
	d.reported[key] = true
	return true
}

// limitf lists a fault that matches [chain.ErrLimit].
func (d *diagnostics) limitf(pos source.Pos, format string, args ...any) {
	d.errs.Addf(pos, "%w", chain.Limitf(format, args...))
}

func (d *diagnostics) warnf(pos source.Pos, format string, args ...any) {
	d.warnings = append(d.warnings, pos.Errorf(format, args...).Error())
}

func position(pos source.Pos) chain.Position { return chain.Position{File: pos.File, Line: pos.Line} }

// outside returns the place of text that is not in the file, such as a flag's.
func outside(what string) source.Pos { return source.Pos{File: what} }
