package command

import (
	"errors"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// The library's messages name no flag. This file adds the one that is the remedy.

// withHint returns the text of an error or a doubt, with the flag that helps.
func withHint(err error) string {
	for _, h := range []struct {
		kind error
		hint string
	}{
		{numeric.ErrMemory, " (--max-memory)"},
		{model.ErrMeantAsResult, ": ask for it with --result"},
		{model.ErrNoBaseline, ": give one with --baseline NAME=VALUE"},
	} {
		if errors.Is(err, h.kind) {
			return err.Error() + h.hint
		}
	}
	return err.Error()
}

// withRemedies returns warnings with the flags that their remedies stand for.
func withRemedies(warnings []string, remedies map[string]numeric.Remedy) []string {
	hinted := make([]string, len(warnings))
	for i, warning := range warnings {
		switch remedies[warning] {
		case numeric.RaiseMaxMemory:
			warning += " (--max-memory)"
		case numeric.LowerAbsTol:
			warning += " (--abs-tol 0)"
		case numeric.HoldTheta:
			warning += ", with --hold-theta"
		}
		hinted[i] = warning
	}
	return hinted
}

// warnings returns a model's. A command that takes no results needs no baseline.
func (f *modelFlags) warnings(m *model.Model) (warnings []string) {
	for _, doubt := range m.Doubts() {
		if f.takesResults || !errors.Is(doubt, model.ErrNoBaseline) {
			warnings = append(warnings, withHint(doubt))
		}
	}
	return warnings
}
