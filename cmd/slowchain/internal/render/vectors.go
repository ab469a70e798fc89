package render

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
)

// A Vector is a law, or the value of a reward from each starting state.
type Vector struct {
	Point
	Eps float64  `json:"eps"`
	At  *float64 `json:"at,omitempty"`
	// Reward is empty for a law.
	Reward string `json:"reward,omitempty"`
	// Variable, if not empty, says that this is its marginal law.
	Variable string    `json:"variable,omitempty"`
	States   []string  `json:"names"`
	Values   []float64 `json:"values"`
	// Error is summed over the states for a law, and the largest for values.
	Error    float64 `json:"error"`
	Reliable bool    `json:"reliable"`
}

// fewStates is the most states that are shown side by side.
const fewStates = 8

// sideBySide reports whether the vectors are many and their states few and the same.
func sideBySide(vectors []Vector) bool {
	first := vectors[0]
	return len(first.Place) > 0 && len(first.States) <= fewStates &&
		!slices.ContainsFunc(vectors, func(v Vector) bool { return !slices.Equal(v.States, first.States) })
}

func (v Vector) stateLabel() string {
	if v.Variable != "" {
		return v.Variable
	}
	return "state"
}

func (v Vector) valueLabel() string {
	if v.Reward == "" {
		return "probability"
	}
	return "value"
}

func (v Vector) title() string {
	switch {
	case v.Reward != "":
		return rewardName(v.Reward) + " from each state"
	case v.Variable != "":
		return "law of " + v.Variable
	}
	return "law of the state"
}

func doubt(reliable bool) string {
	if reliable {
		return ""
	}
	return unreliable
}

// cell writes one value. One that is far below the error is shown as 0.
func (v Vector) cell(i int) string {
	if x := v.Values[i]; x > -v.Error/100 && x < v.Error/100 {
		return "0"
	}
	return matched(v.Values[i], v.Error)
}

func writeVectors(b *bytes.Buffer, vectors []Vector) {
	if first := vectors[0]; sideBySide(vectors) {
		t := Table{Header: append(first.Place.names(), "reward")}
		for _, state := range first.States {
			if first.Variable != "" {
				state = first.Variable + "=" + state
			}
			t.Header = append(t.Header, state)
		}
		t.Header = append(t.Header, "error", "")
		for _, v := range vectors {
			row := append(v.Place.values(), v.Reward)
			for i := range v.Values {
				row = append(row, v.cell(i))
			}
			t.add(append(row, bound(v.Error), doubt(v.Reliable))...)
		}
		b.WriteByte('\n')
		t.compact().Text(b)
		return
	}
	for _, v := range vectors {
		accuracy := "each within " + bound(v.Error)
		if v.Reward == "" {
			accuracy = "total error " + bound(v.Error)
		}
		fmt.Fprintf(b, "\n%s  (%s)\n\n", Printable(join(v.title(), v.Place.String())), join(accuracy, doubt(v.Reliable)))
		t := Table{Header: []string{v.stateLabel(), v.valueLabel()}}
		for i, state := range v.States {
			t.add(state, v.cell(i))
		}
		t.Text(b)
	}
}

func vectorRecords(vectors []Vector) Table {
	t := Table{Header: vectors[0].csvHeader("eps", "at", "reward", "state", "value", "error", "reliable")}
	for _, v := range vectors {
		key := append(v.csvCells(), Number(v.Eps), optional(v.At), v.Reward)
		for i, state := range v.States {
			t.add(append(slices.Clip(key), state, Number(v.Values[i]), Number(v.Error), strconv.FormatBool(v.Reliable))...)
		}
	}
	return t
}
