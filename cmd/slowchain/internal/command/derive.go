package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/safefile"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// orderMark stands for the order in the name of an output file.
const orderMark = "{k}"

// derive is the command of that name.
type derive struct {
	model    modelFlags
	method   methodFlags
	at       float64
	backward bool
	out      output
}

func deriveCommand(ctx context.Context, con *console) cmdline.Command {
	d := &derive{out: output{console: con}}
	return cmdline.Command{
		Name:     "derive",
		Operands: []cmdline.Operand{d.model.operand()},
		Summary:  "Print the transition or rate matrix and its derivatives in θ",
		About: "Finite differences are shown beside the exact derivatives, with the norm of the difference. " +
			"A CSV or Matrix Market file holds one matrix, that of --order; with " + orderMark + " in its name, there is a file for each order.",
		Examples: []string{
			"derive weather --order 2 --at 100",
			"derive repair --derivatives fd --fd-step 10",
			"derive callcentre --order 2 --at 30 -o 'Q" + orderMark + ".mtx'",
		},
		Flags: func() []cmdline.Flag {
			return slices.Concat([]cmdline.Flag{
				d.method.orderFlag("the highest derivative (default 1)"),
				{Name: "at", Value: "T", Help: "the clock time (default 0)", Set: storeNumber(&d.at, anyNumber)},
				d.model.setFlag(false),
				d.method.epsFlag(),
			}, d.method.derivativeFlags(), []cmdline.Flag{
				{Name: "backward", Group: seriesGroup, Help: "take the samples of fd and fit before the time, not after it", Set: turnOn(&d.backward)},
				d.method.memoryFlag(),
			}, d.out.flags("table", "json", "csv", "mtx"))
		},
		Run: func(given cmdline.Given) error { return d.run(ctx, con, given) },
	}
}

func (d *derive) run(ctx context.Context, con *console, given cmdline.Given) error {
	if err := d.out.check(d.model.name); err != nil {
		return err
	}
	asFiles := d.out.format == "csv" || d.out.format == "mtx"
	if !asFiles && strings.Contains(d.out.path, orderMark) {
		return cmdline.Usagef("a file for each order needs the format csv or mtx")
	}
	m, err := d.model.load(ctx, con)
	if err != nil {
		return err
	}
	d.method.checkStep(con, given, m)
	if m.Chain().Events != nil {
		con.warn("the matrices hold the rates, and leave out the model's events")
	}
	d.method.Progress = con.progress()
	kind := d.method.derivativesOf(m)
	matrices, err := d.matrices(ctx, m, kind)
	if err != nil {
		return err
	}
	if t := numeric.TruncationOf(m.Chain()); t != nil {
		d.out.console.warn("the model has open ranges, and the matrices are those of its lowest " + render.Count(t.States, "state") + render.Coverage(t) +
			", less the moves that rise from the last of them: give the ranges upper ends to choose the states")
	}
	if asFiles {
		return d.writeMatrices(matrices)
	}
	if kind != numeric.Exact && m.Chain().Spacing == 0 {
		matrices = d.besideExact(ctx, m, matrices)
	}
	subject := d.model.subject(m)
	subject.Cover(numeric.TruncationOf(m.Chain()))
	subject.Question = "the matrix at time " + render.Number(d.at) + ", and its derivatives in θ"
	return d.out.emit(render.Matrices{Subject: subject, At: d.at, Eps: d.method.epsOf(m)[0], Names: stateNames(m), Matrices: matrices})
}

func (d *derive) matrices(ctx context.Context, m *model.Model, kind numeric.Derivatives) ([]render.Matrix, error) {
	options := d.method.Options
	options.Derivatives = kind
	if kind == numeric.Exact {
		options.FDStep = 0
	}
	derived, err := numeric.Derive(ctx, m, numeric.Derivation{At: d.at, Order: d.method.orderOr(1), Backward: d.backward}, options)
	if err != nil {
		return nil, err
	}
	letter := "P"
	if m.Chain().Time == chain.Continuous {
		letter = "Q"
	}
	matrices := []render.Matrix{{Letter: letter, Entries: render.Entries{Matrix: derived[0]}}}
	for k := 1; k < len(derived); k++ {
		matrices = append(matrices, render.Matrix{Letter: letter + strconv.Itoa(k), Order: k, Derivatives: kind, Entries: render.Entries{Matrix: derived[k]}})
	}
	return matrices, nil
}

// besideExact puts the exact derivative before each approximate one.
func (d *derive) besideExact(ctx context.Context, m *model.Model, approximate []render.Matrix) []render.Matrix {
	exact, err := d.matrices(ctx, m, numeric.Exact)
	if err != nil {
		d.out.console.warn("there are no exact derivatives to compare with: " + err.Error())
		return approximate
	}
	both := exact[:1:1]
	for _, a := range approximate[1:] {
		a.Distance = new(a.Entries.Distance(exact[a.Order].Entries.Matrix))
		both = append(both, exact[a.Order], a)
	}
	return both
}

func (d *derive) writeMatrices(matrices []render.Matrix) error {
	if !strings.Contains(d.out.path, orderMark) {
		last := matrices[len(matrices)-1]
		file, err := last.File(d.out.format)
		if err != nil {
			return err
		}
		if last.Order > 0 {
			d.out.console.warn(fmt.Sprintf("a file holds one matrix, and this is %s; -o 'matrix%s.%s' writes a file for each order", last.Letter, orderMark, d.out.format))
		}
		return d.out.write(file)
	}
	for _, a := range matrices {
		path := strings.ReplaceAll(d.out.path, orderMark, strconv.Itoa(a.Order))
		file, err := a.File(d.out.format)
		if err = cmp.Or(err, (&output{path: path}).check(d.model.name)); err != nil {
			return err
		}
		if err := safefile.Write(path, file); err != nil {
			return err
		}
	}
	return nil
}
