package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// A row is one question, put to slowchain and perhaps to a peer.
type row struct {
	name string
	// commands[0] runs slowchain, and commands[1], if there is one, the peer.
	commands []command
	// The right answers are exact, or else what the reference prints.
	exact     []float64
	reference command
	// An answer may be off by tolerance times its size, or by absolute.
	absolute float64
	// frozen compares slowchain's term 0, for a peer that computes no more.
	frozen bool
}

const (
	tolerance = 1e-6
	tight     = 1e-10 // the tolerance of a reference
	centre    = "transient callcentre --set servers=1000 "
)

// A command is a line to run in the workshop, with its name in the table.
type command struct{ label, line string }

func rows() []row { return slices.Concat(seriesRows(), directRows()) }

// seriesRows are the questions whose rates are slow and smooth.
func seriesRows() []row {
	const (
		wards   = "transient wards --at 100 --order 4 --set beds="
		batches = "transient models/batches.yaml --at 100 "
		fleet   = "./backward 10000 1e-4 1e-5 "
	)
	var day string
	for t := 24.0; t <= 48; t += 0.25 {
		day += fmt.Sprint(" ", t)
	}
	return []row{
		{
			name:      "point",
			commands:  []command{slowchain(centre + "--at 30"), cvode(1, 1e-5, 0, "30")},
			reference: cvode(1, tight, 27, "30"),
		}, {
			name:      "curve",
			commands:  []command{slowchain(centre + "--at 24:48:0.25 --abs-tol 8e-5"), cvode(1, 1e-6, 0, day)},
			reference: cvode(1, tight, 20, day),
			absolute:  8e-5,
		}, {
			name: "discounted",
			commands: []command{
				slowchain("discounted fleet --set machines=10000 --alpha 1e-4"),
				{"backward summation in C, 140,000 steps", fleet + "140000"},
			},
			reference: command{line: fleet + "300000"},
		}, {
			name:     "grid",
			commands: []command{slowchain(wards + "300"), superLU(300)},
			exact:    occupancy(2*300.0/3, 0),
			frozen:   true,
		}, {
			name:     "large-grid",
			commands: []command{slowchain(wards + "1000"), superLU(1000)},
			exact:    occupancy(2*1000.0/3, 0),
			frozen:   true,
		}, {
			name:     "cube",
			commands: []command{slowchain("transient models/three-wards.yaml --at 100")},
			exact:    occupancy(0.5, 3),
		}, {
			name:     "start-up",
			commands: []command{slowchain("--version"), {"a Go program that does nothing", "./empty"}},
		}, {
			name:     "order-30",
			commands: []command{slowchain(batches + "--order 30")},
			exact:    occupancy(0.5, 1),
		}, {
			name:     "band-1e5",
			commands: []command{slowchain(batches + "--order 4 --set size=1e5")},
			exact:    occupancy(0.5, 1),
		}, {
			name:     "band-1e6",
			commands: []command{slowchain(batches + "--order 4 --set size=1e6")},
			exact:    occupancy(0.5, 1),
		}, {
			name:     "band-1e7",
			commands: []command{slowchain(batches + "--order 4 --set size=1e7")},
			exact:    occupancy(0.5, 1),
		}, {
			name:      "warm-start",
			commands:  []command{slowchain(centre + "--at 30"), cvode(1, 1e-5, 28, "30")},
			reference: cvode(1, tight, 27, "30"),
		},
	}
}

// directRows are the questions whose rates come in steps, or change as fast as
// the chain forgets. Each peer has the loosest power of ten for a tolerance
// that gives six digits.
func directRows() []row {
	const (
		uniformization = "uniformization in C"
		dormandPrince  = "Dormand-Prince in C"
	)
	race := func(name, question, method, peer string, tol float64) row {
		return row{
			name:      name,
			commands:  []command{slowchain("transient models/" + question), forward(method, peer, tol)},
			reference: forward(method, peer, tight),
		}
	}
	return []row{
		race("small-week", "week.yaml --set size=100 --at 0.25:168:0.25", uniformization, "week 100", 1e-3),
		race("week", "week.yaml --at 0.25:168:0.25", uniformization, "week 1000", 1e-3),
		race("tandem", "tandem.yaml --at 0.25:24:0.25", uniformization, "tandem 200", 1e-4),
		race("gene", "gene.yaml --at 1:72:1", dormandPrince, "gene 900", 1e-4),
		race("epidemic", "epidemic.yaml --at 1:100:1", dormandPrince, "epidemic 500", 1e-4),
		{
			name: "hospital",
			commands: []command{
				slowchain("transient models/hospital.yaml --at 16801:16968:1"),
				forward(dormandPrince+" for 22 weeks", "hospital 22", 1e-5),
			},
			reference: forward(dormandPrince, "hospital 100", tight),
		}, {
			name:      "direct",
			commands:  []command{slowchain(centre + "--at 30 --method direct"), cvode(1, 1e-5, 0, "30")},
			reference: cvode(1, tight, 27, "30"),
		}, {
			name:      "fast",
			commands:  []command{slowchain(centre + "--eps 100 --at 2"), cvode(100, 1e-6, 0, "2")},
			reference: cvode(100, tight, 0, "2"),
		},
	}
}

func slowchain(arguments string) command {
	line := "./slowchain " + arguments
	if arguments[0] != '-' {
		line += " --format json"
	}
	return command{"`" + arguments + "`", line}
}

// cvode integrates the call centre: empty at time 0, or stationary at a later start.
func cvode(eps, rtol, start float64, times string) command {
	atol := rtol / 1e4
	label := fmt.Sprintf("CVODE, rtol %s, atol %s", short(rtol), short(atol))
	if start > 0 {
		label += fmt.Sprintf(", from the stationary law at %g", start)
	}
	return command{label, fmt.Sprintf("./cvode 1000 %g %g %.1g %g %s", eps, rtol, atol, start, times)}
}

// forward solves the forward equations of a model of some size.
func forward(method, modelAndSize string, tol float64) command {
	return command{method + ", tolerance " + short(tol), fmt.Sprintf("./forward %s %g", modelAndSize, tol)}
}

func superLU(beds int) command {
	return command{"SuperLU, one stationary factorization and solve", fmt.Sprintf("python peers/superlu.py %d 1", beds)}
}

// occupancy returns the mean number at θ = 1 in the last of some stations in
// series that never fill, under arrivals of load × (1 + 0.05 sin θ) with ε = 0.01.
// Each station is a filter 1/(1 + iε) on the mean; with none it is the frozen mean.
func occupancy(load float64, stations int) []float64 {
	wave := cmplx.Rect(0.05, 1)
	for range stations {
		wave /= complex(1, 0.01)
	}
	return []float64{load * (1 + imag(wave))}
}

// miss returns the largest error of some answers as a share of what is allowed.
func (r *row) miss(answers, right []float64) float64 {
	if len(answers) != len(right) {
		return math.Inf(1)
	}
	var worst float64
	for i, want := range right {
		worst = max(worst, math.Abs(answers[i]-want)/max(tolerance*math.Abs(want), r.absolute))
	}
	return worst
}

// verify returns an error if a program's answers are not accurate enough.
func (r *row) verify(outcomes []outcome) error {
	for i, o := range outcomes {
		if !(o.miss <= 1) {
			return fmt.Errorf("%s is off by %.3g times what is allowed", r.commands[i].label, o.miss)
		}
	}
	return nil
}
