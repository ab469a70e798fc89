package model

import (
	"context"

	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// build makes the model. It goes on past a fault as far as it can, and reports
// all that it finds together with those found earlier.
func (r recipe) build(ctx context.Context, earlier error) (*Model, error) {
	r.grid.panels = r.findPanels(ctx)
	c := newCompiler(ctx, r, statespace.Empty(nil), tables{})
	e := newEvaluator(c.workspace)
	c.errs.Add(earlier)
	c.checkNames()
	checkRewardNames(c)
	where := compileSpace(c)
	m := &Model{recipe: r, tables: c.tables, chain: &chain.Chain{Eps: compileEps(c)}}
	if r.file.Continuous {
		m.chain.Time = chain.Continuous
	}

	var moves transitions
	if r.file.Snapshots != nil { // which may be what gives the states
		moves, m.chain.Spacing = readSnapshots(e, r.data), 1
	}
	checkResultNames(c)
	c.declareCombinations(r.rewardTexts)
	rows, from := compileRows(c), compileStart(c)
	rs, _ := rows.(*rules)
	var ruleSets []*rules
	if rs != nil {
		ruleSets = append(ruleSets, rs)
	}
	m.events = compileEvents(c)
	for _, v := range m.events {
		ruleSets = append(ruleSets, v.rules)
	}
	if r.file.Reachable && c.soundSpace() {
		reach(c.workspace, where, from, ruleSets...)
		m.cuts, m.widened = c.cuts, nil
	}
	if m.space = c.space; !rewardsFit(c) {
		return nil, c.fault()
	}
	if rows != nil && c.space.Len() > 0 && (rs == nil || rs.reserve(e)) {
		moves = e.assemble(rows)
		m.chain.Explain = explainer(c.unit, rows)
		if moves.mayLeak {
			m.chain.Leak = leakFinder(c.unit, rows)
		}
	}
	for _, v := range m.events {
		v.assemble(e)
	}
	m.earned, m.shapedBy = moves.earned, c.resolved()
	c.checkDefinitions()
	m.named, m.combined = namedRewards(c, e, moves.earned, m.events)
	if !c.fits(c.space.Len() * numberBytes) {
		return nil, c.fault()
	}
	initial, initialSlope := from.law(e)
	if err := c.fault(); err != nil {
		return nil, err
	}

	if m.cuts == nil { // a rule may apply beyond the cuts
		for _, rs := range ruleSets {
			rs.warnOfUnused(e)
		}
	}
	m.warnings = c.warnings
	m.chain.Pattern, m.chain.Rates, m.chain.Surplus = moves.pattern, moves.rates.value, moves.surplus
	m.chain.Initial, m.chain.Periodic = initial, from.periodic
	if r.parameter != "" {
		m.chain.Tangent = &chain.Tangent{Parameter: r.parameter, Rates: moves.rates.slope, Initial: initialSlope}
	}
	m.addEvents()
	return m.choose(ctx, r.selection)
}

func compileEps(c *compiler) float64 {
	if !c.file.Eps.Given() {
		return 1
	}
	eps, ok := c.constant(c.file.Eps, "eps")
	if ok && eps < 0 {
		c.errs.Addf(c.file.Eps.Pos, "eps is %g: it must not be negative", eps)
	}
	return eps
}

// compileRows returns the source of the matrix, or nil if it is at fault or is
// given by snapshots.
func compileRows(c *compiler) rowSource {
	switch {
	case c.file.Snapshots != nil:
		return nil
	case c.file.Matrix != nil:
		return compileMatrix(c)
	case c.file.Kernel.Given():
		return compileKernel(c)
	}
	return compileRules(c, c.file.Transitions)
}
