package cmdline

import (
	"slices"
	"strings"
)

// Given lists the names of the flags on a command line.
type Given []string

// Has reports whether any of the named flags was given.
func (g Given) Has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(g, name) })
}

// Need requires one of the flags, on behalf of a command or of another flag.
func (g Given) Need(who string, flags ...string) error {
	if g.Has(flags...) {
		return nil
	}
	return Usagef("%s needs --%s", who, strings.Join(flags, " or --"))
}

// Exclude refuses a flag together with any of the others, for the given reason.
func (g Given) Exclude(flag, reason string, others ...string) error {
	for _, other := range others {
		if g.Has(flag) && g.Has(other) {
			return Usagef("--%s cannot go with --%s: %s", other, flag, reason)
		}
	}
	return nil
}
