package driver

import (
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// A Staircase is drivers that hold Levels[k] from θ = k until θ = k + 1. The
// first level also holds before that, and the last one after.
type Staircase struct {
	Levels [][]float64
	Names  []string // of the levels, for messages
}

// level returns the level that holds at theta.
func (s *Staircase) level(theta float64) int {
	last := float64(len(s.Levels) - 1)
	if !(theta > 0) {
		return 0
	}
	theta = min(theta, last)
	return int(theta + timeRoundoff(theta)/4)
}

// jumps reports whether level k differs from the one before.
func (s *Staircase) jumps(k int) bool { return k > 0 && !slices.Equal(s.Levels[k-1], s.Levels[k]) }

// Len returns the number of drivers.
func (s *Staircase) Len() int { return len(s.Levels[0]) }

// Taylor implements [chain.Drivers].
func (s *Staircase) Taylor(dst []float64, theta float64, order int) error {
	k := s.level(theta)
	if order == 0 {
		copy(dst, s.Levels[k])
		return nil
	}
	if math.Abs(theta-float64(k)) <= timeRoundoff(theta) && s.jumps(k) {
		return fmt.Errorf("%s: the chain is %w at θ = %d, where this snapshot takes over: use finite differences or the direct method",
			s.Names[k], chain.ErrNotSmooth, k)
	}
	clear(dst)
	for d, x := range s.Levels[k] {
		dst[d*(order+1)] = x
	}
	return nil
}

// Enclose implements [chain.Drivers].
func (s *Staircase) Enclose(dst []chain.Interval, lo, hi float64) {
	for k, level := range s.Levels[s.level(min(lo, hi)) : s.level(max(lo, hi))+1] {
		for d, x := range level {
			if k == 0 {
				dst[d] = chain.Interval{Lo: x, Hi: x}
			}
			dst[d] = chain.Interval{Lo: min(dst[d].Lo, x), Hi: max(dst[d].Hi, x)}
		}
	}
}

// Reach implements [chain.Drivers].
func (s *Staircase) Reach(from, to float64) chain.Stretch {
	dir, k := 1, s.level(from+timeRoundoff(from))+1
	if to < from {
		dir, k = -1, s.level(from-timeRoundoff(from))
	}
	for ; 0 < k && k < len(s.Levels); k += dir {
		past := float64(dir) * (float64(k) - to)
		if past > timeRoundoff(to) {
			break
		}
		if s.jumps(k) {
			end := float64(k)
			if past > 0 {
				end = to
			}
			return chain.Stretch{End: end, Break: "the change to the snapshot " + s.Names[k], Constant: true}
		}
	}
	return chain.Stretch{End: to, Constant: true}
}
