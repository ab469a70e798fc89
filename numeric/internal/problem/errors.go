package problem

import (
	"errors"
	"fmt"

	"github.com/slowchain/slowchain/operators/chain"
)

// A solver's error is the context's, a [*chain.ModelError], a [chain.ErrLimit]
// or an [ErrQuestion]. None names a flag of the command.
var (
	// ErrQuestion is wrapped by the error for a question that is malformed, has
	// no answer, or has none by the method asked for.
	ErrQuestion = errors.New("the question has no answer as it is asked")
	// ErrUnreachable is wrapped by the ErrQuestion for a target that no path leads to.
	ErrUnreachable = errors.New("the target cannot be reached from where the chain starts")
	// ErrMemory is wrapped by the error for a [Problem.MaxMemory] that is too
	// small. It is a [chain.ErrLimit].
	ErrMemory = chain.Limitf("the limit on memory would be passed")
)

// Questionf is [fmt.Errorf] for an [ErrQuestion]. It adds nothing to the message.
func Questionf(format string, args ...any) error {
	return kindError{fmt.Errorf(format, args...), ErrQuestion}
}

// Memoryf is [fmt.Errorf] for an [ErrMemory]. It adds nothing to the message.
func Memoryf(format string, args ...any) error {
	return kindError{fmt.Errorf(format, args...), ErrMemory}
}

type kindError struct {
	error
	kind error
}

func (e kindError) Unwrap() []error { return []error{e.error, e.kind} }
