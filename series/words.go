package series

import (
	"context"
	"fmt"

	"github.com/slowchain/slowchain/operators"
	"github.com/slowchain/slowchain/operators/chain"
)

// maxWordOrder keeps every term under half a million words.
func (f Formula) maxWordOrder() int {
	order := 8
	if f.Time == chain.Continuous {
		order++
	}
	if f.Measure == Cumulative {
		order--
	}
	return order
}

// Words returns the coefficients of ε^0 to ε^order, in normal form. The order
// is at most 8 in discrete time and 9 in continuous time, or one less for a
// cumulative reward.
func (f Formula) Words(ctx context.Context, order int) ([]operators.Sum, error) {
	if err := checkOrder(order, f.maxWordOrder(), "words, whose number grows about fivefold with each order"); err != nil {
		return nil, err
	}
	e := expander{algebra: f.Algebra(), cells: make(map[unknown]operators.Sum)}
	program := f.interpret(order)
	terms := make([]operators.Sum, order+1)
	for d := range terms {
		var err error
		for _, def := range program.cells[d] {
			if e.cells[def.unknown], err = e.expand(ctx, def); err != nil {
				return nil, err
			}
		}
		if terms[d], err = e.expand(ctx, definition{products: program.terms[d]}); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

// Check holds a sum of words against the coefficient of ε^order. It returns
// the normal form of the sum less the coefficient, which has no words if and
// only if the two are equal for every chain.
func (f Formula) Check(ctx context.Context, order int, text string) (operators.Sum, error) {
	claim, err := f.Algebra().Parse(text)
	if err != nil {
		return operators.Sum{}, err
	}
	terms, err := f.Words(ctx, order)
	if err != nil {
		return operators.Sum{}, err
	}
	return f.Algebra().Normal(operators.Add(claim, terms[order].Neg()))
}

func checkOrder(order, limit int, what string) error {
	switch {
	case order < 0:
		return fmt.Errorf("the order is %d: it must be 0 or more", order)
	case order > limit:
		return fmt.Errorf("order %d is past the limit of %d for this measure's %s; "+
			"numbers have no such limit, so ask for the measure itself at this order", order, limit, what)
	}
	return nil
}

// An expander multiplies out the cells.
type expander struct {
	algebra operators.Algebra
	cells   map[unknown]operators.Sum
}

func (e expander) expand(ctx context.Context, def definition) (operators.Sum, error) {
	inverse := letter(e.algebra.Inverse())
	sums := make([]operators.Sum, len(def.products))
	for i, p := range def.products {
		if err := ctx.Err(); err != nil {
			return operators.Sum{}, err
		}
		sums[i] = p.coef.Mul(p.letters)
		if def.solve && def.law {
			sums[i] = sums[i].Mul(inverse)
		} else if def.solve {
			sums[i] = inverse.Mul(sums[i])
		}
		if p.row != nil {
			sums[i] = e.cells[*p.row].Mul(sums[i])
		}
		if p.column != nil {
			sums[i] = sums[i].Mul(e.cells[*p.column])
		}
	}
	return e.algebra.Normal(operators.Add(sums...))
}
