package chain

import (
	"errors"
	"fmt"
	"strconv"
)

// A Position is a place in a model. Lines and columns count from 1, and are 0
// where they are not known; the column is where a faulty formula begins.
// File is the name of a file, or a description of text
// that stands in none, such as "the target". A chain built in Go has no File.
type Position struct {
	File         string
	Line, Column int
}

// String returns "file:line", or the file alone.
func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// A ModelError is a fault in a model, found on loading it or at a time that a
// question uses. Several are joined as by [errors.Join].
type ModelError struct {
	Position
	Err error
}

func (e *ModelError) Error() string {
	if e.File == "" {
		return e.Err.Error()
	}
	return e.String() + ": " + e.Err.Error()
}

func (e *ModelError) Unwrap() error { return e.Err }

func asModelError(err error) error {
	if _, ok := errors.AsType[*ModelError](err); ok {
		return err
	}
	return &ModelError{Err: err}
}

// ErrLimit matches, under [errors.Is], the error for a model or a question that
// is valid but would pass a limit on size, work or memory.
var ErrLimit = errors.New("a limit was reached")

// Limitf is [fmt.Errorf] for an error that matches [ErrLimit].
func Limitf(format string, args ...any) error { return limitError{fmt.Errorf(format, args...)} }

type limitError struct{ error }

func (e limitError) Is(target error) bool { return target == ErrLimit }
func (e limitError) Unwrap() error        { return e.error }
