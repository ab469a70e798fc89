package spec

import "go.yaml.in/yaml/v3"

const aRule = "a rule"

// rules reads one item of transitions or of moves, and returns a rule for each
// state in its from.
func (r *reader) rules(n *yaml.Node, weight func(*yaml.Node, fields) Text) []Rule {
	f := r.fields(n, aRule, "a map such as {from: up, to: down, rate: 0.1}", ruleKeys)
	rule := Rule{
		Pos:  r.pos(n),
		When: r.text(f.node("when"), "when", "a condition"),
		Earn: r.pairs(f.node("earn"), "earn"),
	}
	for _, e := range r.entries(f.node("for"), "for", "a map such as {d: 0..5}") {
		rule.For = append(rule.For, r.span(e))
	}
	if to := f.node("to"); to != nil && to.Kind == yaml.MappingNode {
		rule.Update = r.pairs(to, "to")
	} else {
		rule.To = r.text(to, "to", "the name of a state, or a map such as {n: n + 1}")
	}
	rule.Weight = weight(n, f)

	var rules []Rule
	for _, rule.From = range r.oneOrMore(f.node("from"), "from", "the name of a state (for variables, use when)") {
		rules = append(rules, rule)
	}
	return rules
}

// weight returns the probability or the rate of a transition. timed says whether
// the kind of time is known.
func (r *reader) weight(n *yaml.Node, f fields, timed, continuous bool) Text {
	key := "prob"
	if continuous || !timed && f.has("rate") {
		key = "rate"
	}
	weight := r.formula(f.node(key), key)
	switch {
	case f.has("prob") && f.has("rate"):
		r.fail(f.pos("rate"), "a rule takes prob (in discrete time) or rate (in continuous time), not both")
	case f.has("rate") && key == "prob":
		r.fail(f.pos("rate"), "a rate is given, but time is discrete; write time: continuous, or give a probability per step such as prob: 1 - exp(-rate)")
	case f.has("prob") && key == "rate":
		r.fail(f.pos("prob"), "a probability is given, but time is continuous; write time: discrete, or give a rate such as rate: -log(1 - prob)")
	case !f.has(key) && n.Kind == yaml.MappingNode:
		r.fail(r.pos(n), "the rule has no %s; note that each dash starts a new rule", key)
	}
	return weight
}
