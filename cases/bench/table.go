package main

import (
	"fmt"
	"math"
	"strings"
)

const header = `| row | program | time | CPU time | memory | error / allowed | peer's time / slowchain's |
|---|---|--:|--:|--:|--:|--:|
`

// lines returns a row of the table: a line for slowchain, and one for its peer.
func (r *row) lines(outcomes []outcome) string {
	var text strings.Builder
	for i, o := range outcomes {
		var name, miss, ratio string
		if r.exact != nil || r.reference.line != "" {
			miss = short(o.miss)
		}
		if i == 0 {
			name = r.name
			if len(outcomes) > 1 {
				ratio = "**" + digits(outcomes[1].Wall/o.Wall) + "**"
			}
		}
		cells := []string{name, r.commands[i].label, seconds(o.Wall), seconds(o.CPU), size(o.bytes), miss, ratio}
		fmt.Fprintf(&text, "| %s |\n", strings.Join(cells, " | "))
	}
	return text.String()
}

func seconds(s float64) string {
	if s < 1 {
		return digits(1000*s) + " ms"
	}
	return digits(s) + " s"
}

func size(bytes float64) string { return digits(bytes/1e6) + " MB" }

// digits writes at least two significant digits, with no exponent.
func digits(x float64) string {
	decimals := 0
	for limit := 10.0; x < limit && decimals < 4; limit /= 10 {
		decimals++
	}
	return fmt.Sprintf("%.*f", decimals, x)
}

// short writes a small number briefly: 0.81, or 3e-9.
func short(x float64) string {
	if x >= 0.01 || x == 0 || math.IsNaN(x) {
		return fmt.Sprintf("%.2g", x)
	}
	return strings.Replace(fmt.Sprintf("%.0e", x), "e-0", "e-", 1)
}
