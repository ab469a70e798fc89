// Package source reads the files that make up a model as UTF-8 text, however
// they were saved, and names places in them.
package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// A Pos is a line of a file. Lines count from 1, and 0 is the file as a whole.
type Pos struct {
	File string
	Line int
}

func (p Pos) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Errorf returns an [*Error] at p. It understands %w.
func (p Pos) Errorf(format string, args ...any) error {
	return &Error{Position: chain.Position{File: p.File, Line: p.Line}, Err: fmt.Errorf(format, args...)}
}

// An Error is a fault at a place. It prints as "file:line: what".
type Error = chain.ModelError

// maxErrors is how many faults are shown at once.
const maxErrors = 20

// Errors gathers independent faults so that they are reported together.
type Errors []error

// Add notes err unless it is nil, and reports whether it was a fault.
func (l *Errors) Add(err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok { // only the outermost is unpacked
		*l = append(*l, joined.Unwrap()...)
	} else if err != nil {
		*l = append(*l, err)
	}
	return err != nil
}

// Addf notes a fault at p.
func (l *Errors) Addf(p Pos, format string, args ...any) { l.Add(p.Errorf(format, args...)) }

// Full reports whether further faults would not be shown.
func (l Errors) Full() bool { return len(l) > maxErrors }

// Err returns the distinct faults, one to a line and in the order of their
// places, or nil if there are none.
func (l Errors) Err() error {
	var distinct []error
	seen := map[string]bool{}
	for _, err := range l {
		if text := err.Error(); !seen[text] {
			seen[text] = true
			distinct = append(distinct, err)
		}
	}
	slices.SortStableFunc(distinct, func(a, b error) int {
		p, q := placeOf(a), placeOf(b)
		return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line))
	})
	if len(distinct) > maxErrors {
		distinct = append(distinct[:maxErrors], errTooMany)
	}
	return errors.Join(distinct...)
}

var errTooMany = errors.New("further errors are not shown")

func placeOf(err error) Pos {
	if e, ok := errors.AsType[*Error](err); ok {
		return Pos{e.File, e.Line}
	}
	return Pos{File: "\U0010FFFF"} // last
}
