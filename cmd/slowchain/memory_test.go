//go:build linux && !race

package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The race detector needs more address space than a limit would leave.
func TestWhatDoesNotFitInMemoryIsRefused(t *testing.T) {
	const queue = `time: continuous
parameters: {size: 10, service: 1}
states: {n: 0..size}
transitions: [{when: n > 0, to: n - 1, rate: service}]
rewards: {r: n}
initial: 5`
	for _, c := range []struct {
		question string
		status   int
		want     string
	}{
		{"--set size=1e5", 0, "r = 4.0006"},
		{"--set size=3e7", 1, "the model would take about"},
		{"--set size=1e6 --wrt service", 1, "of memory, and the limit on data (ulimit -d) leaves"},
	} {
		run := exec.Command("sh", "-c", fmt.Sprintf("ulimit -d 300000 && slowchain transient - --at 1 %s", c.question))
		run.Stdin = strings.NewReader(queue)
		output, err := run.CombinedOutput()
		assert.Equal(t, c.status, exitStatus(err), c.question)
		assert.Contains(t, string(output), c.want)
	}
}
