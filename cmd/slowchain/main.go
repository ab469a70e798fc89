// Slowchain computes expected rewards of Markov chains whose transition law
// changes over time, as corrections of any order to the stationary answer.
//
// Usage:
//
//	slowchain COMMAND [arguments] [flags]
//
// Run "slowchain --help" for the commands.
package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/command"
	"github.com/slowchain/slowchain/operators/memory"
)

// Ctrl-C is left to end the process at once: no file is open for writing while
// the work goes on.
func main() {
	if os.Getenv("GOGC") == "" {
		delayFirstCollection()
	}
	os.Exit(command.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// delayFirstCollection lets the heap reach 32 MB in place of 4. Most runs end
// before that, and a collection would be a tenth of their time.
func delayFirstCollection() {
	usual := debug.SetGCPercent(800)
	runtime.AddCleanup(new([64]byte), func(percent int) {
		debug.SetGCPercent(percent)
		collectBeforeTheLimit()
	}, usual)
}

// collectBeforeTheLimit keeps garbage from filling the memory that the process may
// have. Left alone, the collector lets the heap grow to twice what is in use.
func collectBeforeTheLimit() {
	const share = 0.85 // the rest is for gaps in the heap
	if free := memory.Available(); !math.IsInf(free, 1) && os.Getenv("GOMEMLIMIT") == "" {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		debug.SetMemoryLimit(int64(share * (free + float64(stats.Sys-stats.HeapIdle))))
	}
}
