package asymptotic

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A Cache keeps the expansions of the values at θ = 0, which serve every ε. The
// zero value is empty. It is for one goroutine.
type Cache struct{ anchor *valueAnchor }

// startAnchor returns the anchor for the values at the start.
func (j *job) startAnchor(ctx context.Context) (*valueAnchor, error) {
	p := j.p
	shared := j.Cache != nil && p.Start == 0 && p.Chain.Eps != 0 && !j.Derivatives.Differences
	if shared && j.Cache.anchor != nil && sameButForEps(j.Cache.anchor.Family, j.family) {
		j.Cache.anchor.Family = withAccount(j.Cache.anchor.Family, p.Work)
		return j.Cache.anchor, nil
	}
	a, err := j.valueAnchor(ctx, j.family.Resolvent(), p.Start)
	if err == nil && shared {
		a.expansions, j.Cache.anchor = map[int]*expansion.Expansion{}, a
	}
	return a, err
}

// withAccount returns a family that books its work elsewhere.
func withAccount(f *frozen.Family, account work.Account) *frozen.Family {
	f, p := new(*f), new(*f.Problem)
	f.Problem, p.Work = p, account
	return f
}

// sameButForEps says that two families have the same value equation at θ = 0. The
// slices of a chain are never changed, so it is enough to compare where they lie.
func sameButForEps(a, b *frozen.Family) bool {
	c, d := a.Chain, b.Chain
	return c.Pattern == d.Pattern && c.Tangent == d.Tangent && a.Alpha == b.Alpha &&
		identical(c.Rates.Const, d.Rates.Const) && identical(c.Rewards, d.Rewards) &&
		slices.Equal(a.Target, b.Target) && slices.Equal(a.Stopped, b.Stopped)
}

func identical[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
