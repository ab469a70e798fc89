package model

import "fmt"

// Marginal sums a law over all variables but one. It returns that variable's
// values in increasing order, or in the order of their names, and the mass of each.
func (m *Model) Marginal(variable string, law []float64) (labels []string, masses []float64, err error) {
	s := m.space
	k := s.Variable(variable)
	switch {
	case len(law) != s.Len():
		return nil, nil, fmt.Errorf("the law has %d elements and the model has %d states", len(law), s.Len())
	case s.Named && variable == "state":
		k = 0
	case s.Named:
		return nil, nil, fmt.Errorf("there is no variable %q: the states have names, so ask for the whole law", variable)
	case k < 0:
		return nil, nil, fmt.Errorf("there is no variable %q%s", variable, alternatives(variable, s.VariableNames()))
	}
	labels, masses = s.Marginal(k, law)
	return labels, masses, nil
}
