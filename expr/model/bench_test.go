package model_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
)

const (
	queue = `time: continuous
parameters: {servers: 3}
define: {arrivals: servers*(11 + 1.5*sin(2*pi*t/24))}
states: {n: 0..2*servers}
transitions:
  - {when: n < 2*servers, to: {n: n + 1}, rate: arrivals}
  - {when: n > 0, to: {n: n - 1}, rate: "12*min(n, servers) + 6*max(n - servers, 0)"}
rewards: {waiting: "max(n - servers, 0)"}
initial: {n: 0}`

	machines = `time: discrete
parameters: {m: 4}
states: {down: 0..m}
transitions:
  - {when: down < m, to: {down: down + 1}, prob: (0.3 + 0.1*sin(theta))*(1 - down/m)}
  - {when: down > 0, to: {down: down - 1}, prob: 0.5*down/m}
  - prob: rest
rewards: {share: down/m}
initial: {down: m/2}`

	tandem = `time: continuous
parameters: {top: 2}
states: {a: 0..top, b: 0..top, c: 0..top}
transitions:
  - {when: a < top, to: {a: a + 1}, rate: 60*(1 + 0.05*sin(t))}
  - {when: b < top, to: {a: a - 1, b: b + 1}, rate: a}
  - {when: c < top, to: {b: b - 1, c: c + 1}, rate: b}
  - {to: {c: c - 1}, rate: c}
rewards: {last: c}
initial: {a: 0, b: 0, c: 0}`

	stock = `time: discrete
parameters: {top: 5, m: 1}
states: {x: 0..top}
define: {held: "if(x < 2, top, x)"}
transitions:
  - {for: {d: 0..held - 1}, to: {x: held - d}, prob: "poisson(d, m + t)"}
  - {to: {x: 0}, prob: rest}
rewards: {level: x}
initial: {distribution: "binomial(x, top, 0.3)"}`

	drift = `time: discrete
parameters: {nodes: 40, pull: 0.5}
states: {x: {interval: [-9, 9], nodes: nodes}}
kernel: normal(y, (pull + 0.1*sin(t))*x + 0.3*cos(t), 1)
rewards: {mean: x}
initial: {distribution: "normal(x, pull, 1)"}`
)

var sizes = []struct{ name, text, parameter, value string }{
	{"queue=2001", queue, "servers", "1000"},
	{"machines=10001", machines, "m", "10000"},
	{"machines=1000001", machines, "m", "1000000"},
	{"tandem=1000000", tandem, "top", "99"},
	{"reached=1000000", tandem + "\nreachable: true", "top", "99"},
	{"stock=201", stock, "top", "200"},
	{"kernel=120", drift, "nodes", "120"},
}

func BenchmarkParse(b *testing.B) {
	for _, s := range sizes {
		b.Run(s.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := model.Parse("m.yaml", []byte(s.text), model.Options{Set: map[string]string{s.parameter: s.value}})
				require.NoError(b, err)
			}
		})
	}
}

func BenchmarkDrivers(b *testing.B) {
	for _, s := range sizes {
		m, err := model.Parse("m.yaml", []byte(s.text), model.Options{Set: map[string]string{s.parameter: s.value}})
		require.NoError(b, err)
		drivers := m.Chain().Rates.Drivers
		dst := make([]float64, 9*drivers.Len())
		sampler, rates := m.Chain().NewSampler(), make([]float64, len(m.Chain().Pattern.Col))
		for _, call := range []struct {
			name string
			run  func()
		}{
			{"value", func() { err = drivers.Taylor(dst, 1.5, 0) }},
			{"order=8", func() { err = drivers.Taylor(dst, 1.5, 8) }},
			{"rates", func() { err = sampler.RatesAt(rates, 1.5) }},
			{"reach", func() { drivers.Reach(1.5, 100) }},
		} {
			b.Run(s.name+"/"+call.name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					call.run()
				}
				require.NoError(b, err)
			})
		}
	}
}
