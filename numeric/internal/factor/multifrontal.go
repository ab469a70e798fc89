package factor

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// multifrontal factors M = (I - L) D (I - U) up a [tree] of dense fronts. The
// slack travels as one more column of each Schur complement.
type multifrontal struct {
	exact
	*tree
	plan *schedule

	lower, upper, inv     []float64
	handed, room, vectors []float64
	threads               int
	errs                  []error // by branch
}

// planSparse returns nil if it finds early that the plan would pass maxBytes or
// maxWork, or if ctx is done.
func planSparse(ctx context.Context, p *sparse.Pattern, maxBytes, maxWork float64) *Plan {
	if len(p.Col) > math.MaxInt32/2 {
		return nil
	}
	columns := transpose(p)
	// A block of k states alone takes 24k² bytes and k³/60 nanoseconds.
	widest := min(math.Sqrt(maxBytes/24), math.Cbrt(60*maxWork), float64(p.Len()))
	d := dissect(ctx, union(p, &columns.Pattern), int(widest))
	if d == nil {
		return nil
	}
	t := newTree(ctx, p, columns, d, maxBytes/16)
	if t == nil {
		return nil
	}
	s := newSchedule(t)
	// The choice of method must not depend on the machine, so the plan counts two
	// threads. More are used while their workspace is small beside the factors.
	most := min(max(2, max(s.crownRoom, t.fill/4)/max(s.branchRoom, 1)), max(len(s.waves[0]), 1))
	speedup := 1.0
	if len(s.crown) > 0 {
		speedup = 1.7
	}
	return &Plan{
		pattern: p, kind: "sparse", factor: s.factor / speedup, solve: s.solve / speedup,
		bytes: 8 * float64(2*t.fill+p.Len()+s.handed+s.room(most)+s.vectors),
		storage: func() LU {
			threads := min(runtime.GOMAXPROCS(0), most)
			all := carve(t.fill, t.fill, p.Len(), s.handed, s.room(threads), s.vectors)
			return &multifrontal{
				tree: t, plan: s, threads: threads, errs: make([]error, len(s.waves[0])),
				lower: all[0], upper: all[1], inv: all[2], handed: all[3], room: all[4], vectors: all[5],
			}
		},
	}
}

func (f *multifrontal) Factor(ctx context.Context, off, slack []float64) error {
	branches := f.plan.waves[0]
	if len(branches) == 1 {
		f.errs[0] = f.factorBranch(ctx, branches[0], f.room, off, slack)
	} else {
		parallel(f.threads, len(branches), func(thread, b int) {
			f.errs[b] = f.factorBranch(ctx, branches[b], f.room[thread*f.plan.branchRoom:], off, slack)
		})
	}
	if err := cmp.Or(f.errs...); err != nil {
		return err
	}
	for _, id := range f.plan.crown {
		if err := cmp.Or(f.factorNode(ctx, id, runtime.GOMAXPROCS(0), f.room, off, slack), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (f *multifrontal) factorBranch(ctx context.Context, branch span, room, off, slack []float64) error {
	for id := branch.from; id < branch.to; id++ {
		if err := cmp.Or(f.factorNode(ctx, id, 1, room, off, slack), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// schur returns the storage for a node's Schur complement.
func (f *multifrontal) schur(id int32, room []float64) []float64 {
	h := &f.plan.homes[id]
	if h.handed {
		room = f.handed
	}
	return room[h.schur:][:f.nodes[id].schurSize()]
}

// factorNode assembles a node's front and eliminates its pivots. If ctx is done
// it may return nil without having finished.
func (f *multifrontal) factorNode(ctx context.Context, id int32, threads int, room, off, slack []float64) error {
	nd := &f.nodes[id]
	k, m, r := int(nd.k), nd.size(), int(nd.border)
	both, schur := room[f.plan.homes[id].front:][:nd.frontSize()], f.schur(id, room)
	fr := front{k: k, m: m, ld: stride(m), rows: both[:len(both)/2], cols: both[len(both)/2:]}
	clear(both)
	clear(schur)
	for _, e := range f.entriesOf(id) {
		both[e.offset] = off[e.entry]
	}
	for i, v := range f.pivotsOf(nd) {
		fr.add(i, m, slack[v])
	}
	for c := nd.child; c >= 0; c = f.nodes[c].sibling {
		fr.extendAdd(schur, f.schur(c, room), f.slotsOf(&f.nodes[c]))
	}
	inv := f.inv[nd.first:][:k]
	if err := fr.eliminate(ctx, threads, inv); err != nil {
		var singular *SingularError
		if errors.As(err, &singular) {
			singular.State = int(f.pivotsOf(nd)[singular.State])
		}
		return err
	}
	update(ctx, threads, r, r+1, k, fr.cols[k:], fr.rows[k:], fr.ld, schur, r+1)
	fr.pack(f.lower[nd.factor:], f.upper[nd.factor:], inv)
	return nil
}

func (f *multifrontal) Solve(x []float64)    { f.solve(x, f.lower, f.upper) }
func (f *multifrontal) SolveRow(x []float64) { f.solve(x, f.upper, f.lower) }

func (f *multifrontal) solve(x, first, second []float64) {
	if len(f.plan.crown) == 0 && len(f.plan.waves[0]) == 1 {
		f.ascend(f.plan.waves[0][0], x, first)
		f.descend(f.plan.waves[0][0], x, second)
		return
	}
	threads := runtime.GOMAXPROCS(0)
	for _, wave := range f.plan.waves {
		parallel(threads, len(wave), func(_, i int) { f.ascend(wave[i], x, first) })
	}
	for w := range f.plan.waves {
		wave := f.plan.waves[len(f.plan.waves)-1-w]
		parallel(threads, len(wave), func(_, i int) { f.descend(wave[i], x, second) })
	}
}

// vector returns the part of a solution that lies on a node's front.
func (f *multifrontal) vector(id int32) []float64 {
	return f.vectors[f.plan.homes[id].vector:][:f.nodes[id].size()]
}

// ascend does the forward substitution and divides by the pivots.
func (f *multifrontal) ascend(nodes span, x, factor []float64) {
	for id := nodes.from; id < nodes.to; id++ {
		nd, w := &f.nodes[id], f.vector(id)
		pivots := f.pivotsOf(nd)
		for i, v := range pivots {
			w[i] = x[v]
		}
		clear(w[nd.k:])
		for c := nd.child; c >= 0; c = f.nodes[c].sibling {
			slots := f.slotsOf(&f.nodes[c])
			passed := f.vector(c)[f.nodes[c].k:][:len(slots)]
			for i, slot := range slots {
				w[slot] += passed[i]
			}
		}
		vec.Forward(w, factor[nd.factor:], len(pivots))
		inv := f.inv[nd.first:][:len(pivots)]
		for i, v := range pivots {
			x[v] = flush(w[i] * inv[i])
		}
	}
}

// descend does the backward substitution.
func (f *multifrontal) descend(nodes span, x, factor []float64) {
	for id := nodes.to - 1; id >= nodes.from; id-- {
		nd, w := &f.nodes[id], f.vector(id)
		pivots := f.pivotsOf(nd)
		for i, v := range pivots {
			w[i] = x[v]
		}
		if slots := f.slotsOf(nd); len(slots) > 0 {
			known, border := f.vector(nd.parent), w[nd.k:][:len(slots)]
			for i, slot := range slots {
				border[i] = known[slot]
			}
		}
		vec.Backward(w, factor[nd.factor:], len(pivots))
		for i, v := range pivots {
			x[v] = flush(w[i])
		}
	}
}
