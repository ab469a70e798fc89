package vec

import (
	"runtime"
	"sync/atomic"
	"time"
)

// MostParts is the most that a [Crew] divides a task into.
const MostParts = 16

// A Crew shares out tasks that take only microseconds, which is less than it takes
// to wake a thread. So its workers poll for a while before they sleep. The caller
// takes every part that no worker has begun, and so loses little if the other
// processors are busy. The zero value is ready, for one goroutine to use.
type Crew struct {
	workers int
	wake    chan struct{}
	// alone is the time until which the caller works by itself.
	alone time.Time
	// unaided is the time that it has spent on tasks since a worker last took a part.
	unaided time.Duration

	task  func(part int)
	parts atomic.Int32
	// round counts the tasks. A part is free while its claim holds the last round.
	round    atomic.Int64
	finished atomic.Int32
	claims   [MostParts]struct {
		atomic.Int64
		_ [56]byte // a cache line each
	}
}

const (
	// A worker yields its thread after this many polls, and sleeps after this many yields.
	polls, yields = 2000, 100
	// A wait for a worker that is longer than stall, and than the caller's own work,
	// shows that it has lost its processor. The caller then works alone for backoff
	// times as long, and likewise if no worker has helped for longer than it takes to
	// wake one: polling would only take its time. The clock decides only who does a part, never a result.
	stall, waking, backoff = 200 * time.Microsecond, 500 * time.Microsecond, 16
)

// Do calls task for each part, in any order. The same thread tends to get the
// same parts each time, and so finds their data in its cache.
func (c *Crew) Do(parts int, task func(part int)) {
	begun := time.Now()
	if begun.Before(c.alone) {
		for part := range parts {
			task(part)
		}
		return
	}
	if c.wake == nil {
		c.workers, c.wake = min(runtime.GOMAXPROCS(0), parts)-1, make(chan struct{}, MostParts)
		for w := range c.workers {
			go c.work(w+1, c.workers+1, c.wake)
		}
	}
	round := c.round.Load() + 1
	c.task = task
	c.parts.Store(int32(parts))
	c.finished.Store(0)
	for part := range parts {
		c.claims[part].Store(-round)
	}
	c.round.Store(round)
	for len(c.wake) < c.workers {
		c.wake <- struct{}{}
	}
	if c.take(round, 0, parts) < parts {
		c.unaided = 0
	} else if c.unaided += time.Since(begun); c.unaided > waking {
		c.alone, c.unaided = begun.Add(backoff*c.unaided), 0
	}
	var own time.Duration
	for i := 1; int(c.finished.Load()) < parts; i++ {
		if i == polls {
			own = time.Since(begun)
		} else if i%polls == 0 {
			runtime.Gosched()
		}
	}
	if own > 0 {
		if waited := time.Since(begun) - own; waited > max(stall, own) {
			c.alone = begun.Add(backoff * waited)
		}
	}
}

// Stop lets the workers go. The crew may be used again.
func (c *Crew) Stop() {
	if c.wake != nil {
		close(c.wake)
		c.wake = nil
	}
}

// take does the free parts of a round, from one of them on, and counts them.
func (c *Crew) take(round int64, first, parts int) (taken int) {
	for i := range parts {
		part := (first + i) % parts
		if claim := &c.claims[part]; claim.Load() == -round && claim.CompareAndSwap(-round, round) {
			c.task(part)
			c.finished.Add(1)
			taken++
		}
	}
	return taken
}

func (c *Crew) work(thread, threads int, wake <-chan struct{}) {
	var done int64
	for range wake {
		for idle := 1; idle < polls*yields; idle++ {
			if round := c.round.Load(); round != done {
				parts := int(c.parts.Load())
				c.take(round, thread*parts/threads, parts)
				done, idle = round, 0
			} else if idle%polls == 0 {
				runtime.Gosched()
			}
		}
	}
}
