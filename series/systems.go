package series

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/operators"
	"github.com/slowchain/slowchain/operators/chain"
)

// An Equation is a linear system to solve, or a term in their solutions.
type Equation struct {
	// Order is that of the first term that needs the equation.
	Order int    `json:"order"`
	Text  string `json:"text"`
	LaTeX string `json:"latex"`
}

// maxSystemOrder keeps the list of systems to a few megabytes.
const maxSystemOrder = 30

// Systems returns the linear systems that yield the coefficients of ε^0 to
// ε^order, in the order in which to solve them. They all have one matrix. The
// last equation of each order gives its coefficient.
//
// The unknowns are the columns v[k,m] and the rows p[k,m] of [Recurrence].
func (f Formula) Systems(order int) ([]Equation, error) {
	if err := checkOrder(order, maxSystemOrder, "list of systems"); err != nil {
		return nil, err
	}
	program := f.interpret(order)
	var equations []Equation
	for d, term := range program.terms {
		for _, def := range program.cells[d] {
			equations = append(equations, Equation{d,
				f.left(def, asText) + " = " + right(def.products, asText),
				f.left(def, asLaTeX) + " = " + right(def.products, asLaTeX)})
		}
		equations = append(equations, Equation{d,
			fmt.Sprintf("term %d = %s", d, right(term, asText)),
			fmt.Sprintf(`\text{term}_{%d} = %s`, d, right(term, asLaTeX))})
	}
	return equations, nil
}

// coefficients returns the matrix whose inverse is G, H, Z or D.
func (f Formula) coefficients() string {
	byTime := [...][2]string{
		operators.Discounted: {chain.Discrete: "(I - beta P)", chain.Continuous: "(alpha I - Q)"},
		operators.Hitting:    {chain.Discrete: "(I - B)", chain.Continuous: "(-B)"},
		operators.Ergodic:    {chain.Discrete: "(I - P + Pi)", chain.Continuous: "(Pi - Q)"},
	}
	return byTime[f.Algebra().Family][f.Time]
}

// A style is plain text or LaTeX.
type style int

const (
	asText style = iota
	asLaTeX
)

func (s style) unknown(u unknown) string {
	name := "v"
	if u.law {
		name = "p"
	}
	if s == asLaTeX {
		return fmt.Sprintf("%s_{%d,%d}", name, u.k, u.m)
	}
	return fmt.Sprintf("%s[%d,%d]", name, u.k, u.m)
}

func (s style) sum(sum operators.Sum) string {
	if s == asLaTeX {
		return sum.LaTeX()
	}
	return sum.String()
}

func (f Formula) left(def definition, s style) string {
	matrix := f.coefficients()
	if s == asLaTeX {
		matrix = typeset(matrix)
	}
	switch {
	case !def.solve:
		return s.unknown(def.unknown)
	case def.law:
		return s.unknown(def.unknown) + " " + matrix
	}
	return matrix + " " + s.unknown(def.unknown)
}

func right(products []product, s style) string {
	var out strings.Builder
	for _, p := range products {
		if p.coef.Len() == 0 {
			continue
		}
		scalar, negative := strings.CutPrefix(s.sum(p.coef), "-")
		parts := []string{scalar}
		if p.row != nil {
			parts = append(parts, s.unknown(*p.row))
		}
		parts = append(parts, s.sum(p.letters))
		if p.column != nil {
			parts = append(parts, s.unknown(*p.column))
		}
		switch {
		case out.Len() > 0 && negative:
			out.WriteString(" - ")
		case out.Len() > 0:
			out.WriteString(" + ")
		case negative:
			out.WriteString("-")
		}
		out.WriteString(strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "1" }), " "))
	}
	return out.String()
}
