package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// A Vector is a law, or the value of a reward from each starting state.
type Vector struct {
	Point
	Eps     float64  `json:"eps"`
	At      *float64 `json:"at,omitempty"`
	Horizon *float64 `json:"horizon,omitempty"`
	Start   *float64 `json:"start,omitempty"`
	// Reward is empty for a law, and Hit says that this is of the state that is hit.
	Reward string `json:"reward,omitempty"`
	Hit    bool   `json:"-"`
	// Variable, if not empty, says that this is its marginal law.
	Variable string   `json:"variable,omitempty"`
	States   []string `json:"names"`
	Values   Values   `json:"values"`
	// Error is summed over the states for a law, and the largest for values.
	Error    float64 `json:"error"`
	Reliable bool    `json:"reliable"`
}

// Values are null in JSON where they are infinite, or where there is none.
type Values []float64

// MarshalJSON implements [json.Marshaler].
func (v Values) MarshalJSON() ([]byte, error) {
	if !slices.ContainsFunc(v, notFinite) {
		return json.Marshal([]float64(v))
	}
	nullable := make([]*float64, len(v))
	for i := range v {
		if !notFinite(v[i]) {
			nullable[i] = &v[i]
		}
	}
	return json.Marshal(nullable)
}

func notFinite(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) }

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
	case v.Variable != "" && v.Hit:
		return "law of " + v.Variable + " at the hit"
	case v.Variable != "":
		return "law of " + v.Variable
	case v.Hit:
		return "law of the state that is hit"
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
	switch x := v.Values[i]; {
	case notFinite(x):
		return Number(x)
	case x > -v.Error/100 && x < v.Error/100:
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
			if !v.Hit || v.Values[i] != 0 || len(v.States) <= fewStates { // most are not in the target
				t.add(state, v.cell(i))
			}
		}
		t.Text(b)
	}
}

func vectorRecords(vectors []Vector) Table {
	first := vectors[0]
	t := Table{Header: first.csvHeader(listed{first.Start, first.Horizon}.columns("eps", "at", "reward", "state", "value", "error", "reliable")...)}
	for _, v := range vectors {
		key := append(v.csvCells(), listed{v.Start, v.Horizon}.cells(Number(v.Eps), optional(v.At), v.Reward)...)
		for i, state := range v.States {
			t.add(append(slices.Clip(key), state, Number(v.Values[i]), Number(v.Error), strconv.FormatBool(v.Reliable))...)
		}
	}
	return t
}
