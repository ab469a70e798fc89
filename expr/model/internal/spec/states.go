package spec

import (
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

func (r *reader) states(n *yaml.Node) States {
	if n == nil {
		return States{}
	}
	const want = "a list of names such as [up, down], or variables such as {n: 0..10}"
	s := States{Pos: r.pos(n)}
	if n.Kind == yaml.SequenceNode {
		s.Names = r.names(n, "states", "state")
		if len(s.Names) == 1 && strings.Contains(s.Names[0].Value, "..") {
			r.fail(s.Names[0].Pos, "a range needs a variable; write states: {n: %s}", source.Clip(s.Names[0].Value))
		}
		return s
	}
	if n.Kind == yaml.MappingNode && len(n.Content) == 0 {
		r.fail(s.Pos, "states is empty; it takes %s", want)
	}
	entries := r.entries(n, "states", want)
	for _, e := range entries {
		switch {
		case e.value.Kind == yaml.SequenceNode:
			s.Variables = append(s.Variables, r.labelled(e))
		case e.value.Kind != yaml.MappingNode:
			s.Variables = append(s.Variables, Variable{Range: r.openSpan(e)})
		case len(entries) > 1:
			r.fail(e.key.Pos, "the real variable %s must be the only state variable", e.key.Value)
		default:
			s.Real = r.interval(e)
		}
	}
	return s
}

func (r *reader) names(n *yaml.Node, what, noun string) []Text {
	names := r.texts(n, what, "a name")
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name.Value] && name.Given() {
			r.fail(name.Pos, "the %s %q is listed twice", noun, source.Clip(name.Value))
		}
		seen[name.Value] = true
	}
	return names
}

// labelled reads name: [label, …].
func (r *reader) labelled(e entry) Variable {
	labels := r.names(e.value, e.key.Value, "value")
	numeral := func(t Text) bool { _, err := strconv.ParseFloat(t.Value, 64); return err == nil }
	switch {
	case len(labels) == 1 && strings.Contains(labels[0].Value, ".."):
		r.fail(e.key.Pos, "a range has no brackets; write %s: %s", e.key.Value, source.Clip(labels[0].Value))
	case len(labels) == 2 && (numeral(labels[0]) || numeral(labels[1])) && (labels[0].Value != "0" || labels[1].Value != "1"):
		r.fail(e.key.Pos, "[a, b] may be a range or two values; write %s: %s..%s, or give the values names",
			e.key.Value, source.Clip(labels[0].Value), source.Clip(labels[1].Value))
	}
	return Variable{Range{Name: e.key}, labels}
}

// openSpan reads name: lo..hi, or name: lo.. for a range with no upper end.
func (r *reader) openSpan(e entry) Range {
	lo, open := strings.CutSuffix(strings.TrimSpace(e.value.Value), "..")
	if lo = strings.TrimSpace(lo); !open || lo == "" || strings.Contains(lo+".", "..") {
		return r.span(e)
	}
	return Range{Name: e.key, Lo: Text{r.pos(e.value), lo}}
}

// span reads name: lo..hi.
func (r *reader) span(e entry) Range {
	const want = "a range such as 0..10"
	t := r.text(e.value, e.key.Value, want)
	lo, hi, _ := strings.Cut(t.Value, "..")
	lo, hi = strings.TrimSpace(lo), strings.TrimSpace(hi)
	if t.Given() && (lo == "" || hi == "" || strings.Contains(t.Value, "...") || strings.Contains(hi, "..")) {
		r.mismatch(e.value, e.key.Value, want+" (two dots, both ends included)")
	}
	return Range{e.key, Text{t.Pos, lo}, Text{t.Pos, hi}}
}

func (r *reader) interval(e entry) *Interval {
	f := r.fields(e.value, "the real variable "+e.key.Value, "a map", intervalKeys)
	v := &Interval{Name: e.key, Nodes: r.formula(f.node("nodes"), "nodes")}
	if ends := r.texts(f.node("interval"), "interval", "a number"); len(ends) == 2 {
		v.Lo, v.Hi = ends[0], ends[1]
	} else {
		r.fail(e.key.Pos, "the real variable %s needs interval: [lo, hi]; an integer variable is written %[1]s: lo..hi", e.key.Value)
	}
	return v
}
