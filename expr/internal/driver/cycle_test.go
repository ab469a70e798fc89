package driver_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCycle(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text                 string
		at, period, from, to float64
	}{
		{"10 + 4*sin(2*pi*t/24)", 0, 24, -inf, inf},
		{"exp(cos(2*pi*(t - 9)/24))*(1 + 0.3*cos(2*pi*t/168))", 0, 168, -inf, inf},
		{"sin(2*pi*t/24) + sin(2*pi*t/8766)", 0, 35064, -inf, inf},
		{"sin(t + sin(t/2))", 0, 4 * math.Pi, -inf, inf},
		{"tan(-t)^2", 0, math.Pi, -inf, inf},
		{"if(mod(t, 24) < 8, 1, 3)", 0, 24, -inf, inf},
		{"mod(floor(t/24), 7) < 5", 0, 168, -inf, inf},
		{"t - 49*floor(t/49)", 0, 49, -inf, inf},
		{"max(t, ceil(t) - 0.5) - t", 0, 1, -inf, inf},
		{"mod(t, 0.1) + mod(t, 0.25)", 0, 0.5, -inf, inf},
		{"(-1)^t", 0, 2, -inf, inf},
		{"if(t < 4800, 1, 3)*sin(2*pi*t/24)", 7, 24, -inf, 4800},
		{"if(t < 4800, 1, 3)*sin(2*pi*t/24)", 4800, 24, 4800, inf},
		{"if(t < 100, sin(2*pi*t), mod(t, 3))", 200, 3, 100, inf},
		{"min(t/50, 1)*cos(pi*t)", 60, 2, 50, inf},
		{"floor(t/720)*cos(pi*t)", 800, 2, 720, 1440},
		{"t > 5", 6, 0, 5, inf},
	} {
		p := compile(t, c.text)
		y := p.Cycle(c.at)
		assert.InDelta(t, c.period, y.Period, 1e-14*c.period, c.text)
		assert.Equal(t, [2]float64{c.from, c.to}, [2]float64{y.From, y.To}, c.text)
		assert.InDelta(t, value(p, c.at+1), value(p, c.at+1+3*y.Period), 1e-9, c.text)
	}
}

func TestNoCycle(t *testing.T) {
	for text, cause := range map[string]string{
		"1 + t/100":              "1 + t/100 (m.yaml:3) does not repeat",
		"2 + sin(t^2)":           "t^2 (m.yaml:3) does not repeat",
		"t*sin(t)":               "t*sin(t) (m.yaml:3) does not repeat",
		"sin(t) + sin(pi*t)":     "sin(t) + sin(3.141593*t) (m.yaml:3) does not repeat",
		"min(t/50, 1)*cos(t)":    "min(t/50, 1)*cos(t) (m.yaml:3) does not repeat",
		"cos(t) + exp(-t/10000)": "exp(-t/10000) (m.yaml:3) does not repeat",
	} {
		y := compile(t, text).Cycle(1)
		assert.True(t, math.IsInf(y.Period, 1), text)
		assert.Equal(t, cause, y.Cause)
	}
}
