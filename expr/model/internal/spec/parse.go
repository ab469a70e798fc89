package spec

import (
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// Parse reads the model in data, which came from the file called name.
//
// The error lists every fault found. If all of them are misspelt keys, the
// File is returned as well, so that the caller can look for further faults.
func Parse(name string, data []byte) (*File, error) {
	var f *File
	var errs source.Errors
	if root, err := parseTree(name, data); !errs.Add(err) {
		f, errs = readTree(name, root)
	}
	if len(errs) == 0 {
		return f, nil
	}
	if root := verbatimTree(name, data); root != nil {
		if other, fewer := readTree(name, root); len(fewer) < len(errs) {
			f, errs = other, fewer
		}
	}
	return f, errs.Err()
}

// ParseVerbatim reads a model as plain YAML. It returns nil if that gives none, or
// if the allowances that [Parse] makes for formulas change nothing.
func ParseVerbatim(name string, data []byte) *File {
	if root := verbatimTree(name, data); root != nil {
		if f, errs := readTree(name, root); len(errs) == 0 {
			return f
		}
	}
	return nil
}

func readTree(name string, root *yaml.Node) (*File, source.Errors) {
	r := reader{file: name}
	f := r.model(root)
	if r.damaged {
		f = nil
	}
	return f, r.errs
}

func (r *reader) model(root *yaml.Node) *File {
	if root.Kind != yaml.MappingNode {
		r.fail(r.pos(root), `this is not a model: a model is a YAML or JSON map with keys such as "time:" and "states:"`)
		return nil
	}
	if !r.supported(root) {
		return nil
	}
	states := lookUp(root, "states")
	for i := 0; states != nil && i < len(states.Content); i++ {
		r.nullState = r.nullState || states.Content[i].Tag == "!!null" || states.Content[i].Value == "null"
	}
	top := r.fields(root, "the model", "a map", modelKeys)
	if !top.has("time") {
		r.fail(r.pos(root), `time is missing; add "time: discrete" for probabilities per step, or "time: continuous" for rates`)
	}
	time := r.choice(top.node("time"), "time", "discrete", "continuous")
	f := &File{
		Name:        r.file,
		Description: r.text(top.section("description"), "description", "a line of text").Value,
		Continuous:  time == 1,
		Eps:         r.formula(top.node("eps"), "eps"),
		Parameters:  r.pairs(top.section("parameters"), "parameters"),
		Define:      r.pairs(top.section("define"), "define"),
		States:      r.states(top.node("states")),
		Where:       r.text(top.node("where"), "where", "a condition"),
		Reachable:   r.boolean(top.node("reachable"), "reachable"),
		Kernel:      r.formula(top.node("kernel"), "kernel"),
		Normalize:   r.boolean(top.node("normalize"), "normalize"),
		Initial:     r.vector(top.node("initial"), "initial"),
	}
	f.Matrix = r.matrix(top.node("matrix"), len(f.States.Names))
	weight := func(n *yaml.Node, rule fields) Text { return r.weight(n, rule, time >= 0, f.Continuous) }
	for _, n := range r.items(top.node("transitions"), "transitions", "a list of rules, each starting with a dash") {
		f.Transitions = append(f.Transitions, r.rules(n, weight)...)
	}
	if time == 0 && top.section("events") != nil {
		r.fail(top.pos("events"), "events need time: continuous; in discrete time write rules under transitions, with a probability such as if(mod(t, 12) == 0, 0.9, 0)")
	} else {
		for _, n := range r.items(top.section("events"), "events", "a list, each item starting with a dash") {
			f.Events = append(f.Events, r.event(n))
		}
	}
	if top.has("snapshots") {
		f.Snapshots = r.oneOrMore(top.node("snapshots"), "snapshots", "a file name or a pattern")
	}
	for _, e := range r.entries(top.section("tables"), "tables", "a map from names to tables") {
		f.Tables = append(f.Tables, r.table(e))
	}
	for _, e := range r.entries(top.section("rewards"), "rewards", "a map that names each reward, such as {cost: ...}") {
		f.Rewards = append(f.Rewards, Reward{e.key, r.vector(e.value, e.key.Value)})
	}
	f.Results = r.pairs(top.section("results"), "results")
	r.checkRewardNames(f)
	r.agree(f, top, r.pos(root))
	return f
}

func lookUp(n *yaml.Node, key string) *yaml.Node {
	for i := 0; i < len(n.Content); i += 2 {
		if n.Content[i].Value == key {
			return resolve(n.Content[i+1])
		}
	}
	return nil
}

// supported checks the version before all else, since the keys of a later
// version would only give misleading faults.
func (r *reader) supported(root *yaml.Node) bool {
	n := lookUp(root, "version")
	if n == nil {
		return true
	}
	v, _ := strconv.ParseFloat(n.Value, 64)
	if v > version {
		r.fail(r.pos(n), "the file is in version %s of the model format, and this slowchain reads up to version %d; install a newer one", n.Value, version)
		return false
	}
	if v != version {
		r.mismatch(n, "version", "the version of the model format, which is 1")
	}
	return true
}

// agree checks the keys that need or exclude each other.
func (r *reader) agree(f *File, top fields, start source.Pos) {
	law := ""
	for _, key := range []string{"matrix", "transitions", "kernel", "snapshots"} {
		if top.has(key) && law != "" {
			r.fail(top.pos(key), "%s and %s (line %d) both give the transition law; keep one", key, law, top.pos(law).Line)
		} else if top.has(key) {
			law = key
		}
	}
	if law == "" && top.section("events") != nil {
		law = "events"
	}
	ruled := law == "transitions" || law == "events"
	switch isReal := f.States.Real != nil; {
	case law == "":
		r.fail(start, "the transition law is missing; add matrix, transitions, kernel or snapshots")
	case !top.has("states") && (ruled || law == "kernel"):
		r.fail(top.pos(law), "states is missing; add a list such as [up, down] or variables such as {n: 0..10}")
	case law == "kernel" && f.Continuous:
		r.fail(top.pos(law), "kernel needs time: discrete")
	case law == "kernel" && !isReal:
		r.fail(top.pos(law), "kernel needs a real state, such as states: {x: {interval: [0, 1], nodes: 80}}")
	case law != "kernel" && isReal:
		r.fail(top.pos(law), "a real state needs a kernel, not %s", law)
	}
	switch open := slices.IndexFunc(f.States.Variables, Variable.Open); {
	case law == "" || ruled:
		f.Reachable = f.Reachable || open >= 0
	case open >= 0:
		name := f.States.Variables[open].Name
		r.fail(name.Pos, "%s has no upper end, which needs rules under transitions, and this model has %s; give it one", name.Value, law)
	case f.Reachable:
		r.fail(top.pos("reachable"), "reachable follows the rules under transitions, and this model has %s; leave it out", law)
	}
	if top.has("where") && (f.States.Names != nil || f.States.Real != nil || !top.has("states")) {
		r.fail(top.pos("where"), "where selects among the values of integer variables, and states has none")
	}
}

// checkRewardNames refuses rewards: {up: 5, down: 0}, which would be two
// rewards that every state earns.
func (r *reader) checkRewardNames(f *File) {
	for _, reward := range f.Rewards {
		_, err := strconv.ParseFloat(reward.Scalar.Value, 64)
		if err != nil || !slices.ContainsFunc(f.States.Names, func(s Text) bool { return s.Value == reward.Name.Value }) {
			return
		}
	}
	if len(f.Rewards) > 1 {
		first := f.Rewards[0]
		r.fail(first.Name.Pos, "the keys under rewards name rewards, and these are states; write rewards: {value: {%s: %s, ...}}", first.Name.Value, first.Scalar.Value)
	}
}

func (r *reader) vector(n *yaml.Node, what string) Vector {
	if n == nil {
		return Vector{}
	}
	v := Vector{Pos: r.pos(n)}
	switch n.Kind {
	case yaml.SequenceNode:
		v.List = r.texts(n, what, "a formula")
	case yaml.MappingNode:
		v.Map = r.pairs(n, what)
	default:
		v.Scalar = r.text(n, what, "a single value, a list or a map")
	}
	return v
}
