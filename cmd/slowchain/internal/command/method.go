package command

import (
	"cmp"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// methodFlags fill in the library's options: the route, the accuracy and ε.
type methodFlags struct{ numeric.Options }

// flags are those of the commands that seek a tolerance.
func (f *methodFlags) flags() []cmdline.Flag {
	order := f.orderFlag("the plain series to this order, whatever its error")
	order.Group = methodGroup
	return append([]cmdline.Flag{
		f.epsListFlag(),
		{Name: "tol", Value: "T", Group: methodGroup, Help: "the error allowed, relative to the value (default 1e-6)", Set: storeTolerance(&f.Tol)},
		{Name: "abs-tol", Value: "T", Group: methodGroup, Help: "an absolute error that is also good enough (default 1e-12 × the largest reward)", Set: storeTolerance(&f.AbsTol)},
		{Name: "method", Choices: []string{string(numeric.Auto), string(numeric.Series), string(numeric.Direct)}, Group: methodGroup,
			Help: "auto, the default, takes the cheapest way to the tolerance", Set: store(&f.Method)},
		order,
		f.memoryFlag(),
	}, f.derivativeFlags()...)
}

func (f *methodFlags) epsListFlag() cmdline.Flag {
	return cmdline.Flag{Name: "eps", Value: "LIST", Group: variantGroup, Set: storeList(&f.Eps, notNegative),
		Help: "the speed of change, in place of the model's: one value, a list or a range"}
}

func (f *methodFlags) epsFlag() cmdline.Flag {
	return cmdline.Flag{Name: "eps", Value: "E", Group: variantGroup, Help: "the speed of change, in place of the model's", Set: func(text string) error {
		f.Eps = make([]float64, 1)
		return storeNumber(&f.Eps[0], notNegative)(text)
	}}
}

func (f *methodFlags) orderFlag(help string) cmdline.Flag {
	return cmdline.Flag{Name: "order", Value: "K", Help: help, Set: func(text string) error {
		f.Order = new(0)
		return storeWhole(f.Order, notNegative)(text)
	}}
}

func (f *methodFlags) derivativeFlags() []cmdline.Flag {
	return []cmdline.Flag{
		{Name: "derivatives", Choices: derivativeKinds(), Group: seriesGroup, Set: store(&f.Derivatives),
			Help: "by dual numbers, by the paper's one-sided differences, or of the polynomial through the same samples (default exact)"},
		f.stepFlag(),
	}
}

func derivativeKinds() []string {
	return []string{string(numeric.Exact), string(numeric.FD), string(numeric.Fit)}
}

func (f *methodFlags) stepFlag() cmdline.Flag {
	return cmdline.Flag{Name: "fd-step", Value: "H", Group: seriesGroup, Help: "clock time between the samples of fd and fit (default: the paper's)", Set: storeNumber(&f.FDStep, positive)}
}

func (f *methodFlags) memoryFlag() cmdline.Flag {
	return cmdline.Flag{Name: "max-memory", Value: "SIZE", Group: methodGroup, Help: "limit for the factors and the series, as in 8GB (default 4GiB)", Set: func(text string) (err error) {
		f.MaxMemory, err = parseBytes(text)
		return err
	}}
}

// check refuses flags that contradict each other, and warns of unused ones.
func (f *methodFlags) check(con *console, given cmdline.Given) error {
	if f.Order != nil && f.Method != "" && f.Method != numeric.Series {
		return cmdline.Usagef("--order cannot go with --method %s: it asks for the plain series", f.Method)
	}
	if f.Method == numeric.Direct {
		con.warnUnused(given, "with --method direct, which uses no series", "derivatives", "fd-step", "anchor")
	}
	if f.Order != nil {
		con.warnUnused(given, "with --order, which seeks no tolerance", "tol", "abs-tol")
	}
	return nil
}

// checkStep warns of flags for finite differences where none are taken.
func (f *methodFlags) checkStep(con *console, given cmdline.Given, m *model.Model) {
	if f.derivativesOf(m) == numeric.Exact {
		con.warnUnused(given, "without --derivatives fd or fit", "fd-step", "backward")
	}
}

// orderOr returns the value of --order, or a default.
func (f *methodFlags) orderOr(fallback int) int {
	if f.Order == nil {
		return fallback
	}
	return *f.Order
}

// derivativesOf returns the kind that the library will use on a model.
func (f *methodFlags) derivativesOf(m *model.Model) numeric.Derivatives {
	if m.Chain().Spacing != 0 {
		return cmp.Or(f.Derivatives, numeric.FD)
	}
	return cmp.Or(f.Derivatives, numeric.Exact)
}

// epsOf returns the values of ε at which a model is solved.
func (f *methodFlags) epsOf(m *model.Model) []float64 {
	if len(f.Eps) > 0 {
		return f.Eps
	}
	return []float64{m.Chain().Eps}
}
