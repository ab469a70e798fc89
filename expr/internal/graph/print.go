package graph

import (
	"strconv"
	"strings"
)

// printWidth is about how much of a formula a message quotes.
const printWidth = 70

// String writes the formula, with its constants folded and its end cut short.
func (n *Node) String() string {
	var s strings.Builder
	n.print(&s, 0, 0)
	return s.String()
}

func (n *Node) precedence() int {
	switch {
	case n.Op.Compares():
		return 1
	case n.Op == Add || n.Op == Sub:
		return 2
	case n.Op == Mul || n.Op == Div || n.Op == Neg || n.Op == Const && n.Value < 0:
		return 3
	case n.Op == Pow:
		return 4
	}
	return 5
}

func (n *Node) print(s *strings.Builder, outer, depth int) {
	if depth > printWidth/4 || s.Len() > printWidth {
		s.WriteString("…")
		return
	}
	name, level := operations[n.Op].name, n.precedence()
	if level < outer {
		s.WriteByte('(')
		defer s.WriteByte(')')
	}
	switch {
	case n.Op == Const:
		s.WriteString(strconv.FormatFloat(n.Value, 'g', 7, 64))
	case n.A == nil:
		s.WriteString(n.Symbol.Name)
	case n.comparesLabel():
		s.WriteString(n.labelCondition())
	case n.Op == Neg:
		s.WriteString(name)
		n.A.print(s, level+1, depth+1)
	case n.Op < Neg:
		left := level
		if n.Op == Pow || n.Op.Compares() {
			left++
		}
		n.A.print(s, left, depth+1)
		s.WriteString(name)
		n.B.print(s, level+1, depth+1)
	default:
		if n.Op == Lookup {
			name = n.Symbol.Name + strings.Repeat("′", int(n.Value))
		}
		s.WriteString(name + "(")
		if n.Op == Sum {
			s.WriteString(n.Symbol.Name + ", ")
		}
		for i, arg := range n.Args() {
			if arg == nil {
				break
			}
			if i > 0 {
				s.WriteString(", ")
			}
			arg.print(s, 0, depth+1)
		}
		s.WriteByte(')')
	}
}

// comparesLabel reports whether n compares a variable that has named values with one of them.
func (n *Node) comparesLabel() bool {
	return n.Op.Compares() && n.A.Op == Var && n.B.Op == Const && n.B.Value >= 0 && int(n.B.Value) < len(n.A.Symbol.Labels)
}

// labelCondition writes such a comparison by the names.
func (n *Node) labelCondition() string {
	v, k := n.A.Symbol, int(n.B.Value)
	if n.Op == Less {
		return v.Name + " is before " + v.Labels[k]
	}
	return v.Name + operations[n.Op].name + v.Labels[k]
}
