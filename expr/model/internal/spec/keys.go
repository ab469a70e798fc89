package spec

import (
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
)

// version is the latest version of the format.
const version = 1

// The keys of the format. A test holds the JSON Schema to them.
var (
	modelKeys = []string{
		"description", "time", "eps", "parameters", "define", "tables", "states", "where", "reachable",
		"matrix", "transitions", "kernel", "snapshots", "normalize", "events", "rewards", "results", "initial", "version", "$schema",
	}
	ruleKeys     = []string{"from", "when", "for", "to", "prob", "rate", "earn"}
	eventKeys    = []string{"every", "first", "at", "moves"}
	tableKeys    = []string{"file", "sheet", "x", "y", "where", "decimal", "origin", "unit", "interpolate", "harmonics", "period", "extend"}
	intervalKeys = []string{"interval", "nodes"}
)

// meantKey returns the known key that name stands for, or "".
func meantKey(name string, known []string) string {
	for _, words := range [...]string{ // a key, then what other tools and books call it
		"description name title",
		"time type",
		"eps epsilon ε",
		"parameters params constants",
		"define definitions formulas let",
		"states variables",
		"matrix p q generator",
		"transitions rules",
		"every period interval each",
		"first start offset",
		"at time times",
		"moves transitions rules do",
		"normalize normalise",
		"rewards costs",
		"results outputs outcomes",
		"initial start init",
		"from source",
		"when if guard condition where",
		"to target destination",
		"prob p",
		"rate intensity",
		"earn reward rewards cost",
		"file path csv",
		"where filter",
		"interpolate interpolation method kind",
		"extend extrapolate",
		"interval range",
		"nodes points",
	} {
		if w := strings.Fields(words); slices.Contains(known, w[0]) && slices.Contains(w, strings.ToLower(name)) {
			return w[0]
		}
	}
	return suggest.Nearest(name, known)
}

// otherKeys ends the message about a key that is no slip for a known one.
func otherKeys(name string, known []string) string {
	switch {
	case slices.Contains(modelKeys, name):
		return "; it belongs at the top level, so remove its indentation"
	case slices.Contains(ruleKeys, name) && slices.Contains(known, "moves"):
		return "; it belongs to a rule under moves"
	case slices.Contains(eventKeys, name):
		return "; it belongs to an item of events"
	case slices.Contains(ruleKeys, name):
		return "; it belongs to a rule under transitions"
	case slices.Contains([]string{"alpha", "discount", "horizon", "order"}, name):
		return "; it is part of the question, so give it to the command or the measure"
	}
	return "; the keys are " + strings.Join(known, ", ")
}
