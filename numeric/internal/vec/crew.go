package vec

import (
	"runtime"
	"sync/atomic"
	"time"
)

// MostParts is the most that a [Crew] divides a task into.
const MostParts = 16

// A Crew shares out tasks that take only microseconds, which is less than it takes
// to wake a thread. So its workers poll for the next task, and end when none has come
// for a while. The caller takes every part that no worker has begun, and so loses little
// if the other processors are busy. The zero value is ready, for one goroutine to use.
//
// A cache line can take a quarter of a microsecond to pass between two cores, so
// each has one writer where it can, and a task moves few of them.
type Crew struct {
	threads int
	rounds  int64
	// alone is the time until which the caller works by itself.
	alone time.Time
	// unaided is the time that it has spent on tasks since a worker last took a part.
	unaided time.Duration
	running [MostParts]atomic.Bool // by thread

	_    cacheLine
	task func(part int)
	// call announces a task: its round times MostParts, and its last part.
	call atomic.Int64
	// The state of a part is twice the last round that has begun it, and 1 more once done.
	states [MostParts]struct {
		_ cacheLine
		atomic.Int64
	}
	_ cacheLine
}

type cacheLine [64]byte

const (
	// A thread that waits yields after this many polls. A worker ends after idling, which
	// outlasts the serial work between two steps of an integrator.
	polls, idling = 2000, time.Millisecond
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
	c.rounds++
	c.task = task
	c.call.Store(c.rounds*MostParts + int64(parts-1))
	c.startWorkers(parts)
	task(0)
	if c.take(c.rounds, 1, parts) < parts-1 {
		c.unaided = 0
	} else if c.unaided += time.Since(begun); c.unaided > waking {
		c.alone, c.unaided = begun.Add(backoff*c.unaided), 0
	}
	var own time.Duration
	for part, i := 1, 1; part < parts; i++ {
		switch {
		case c.states[part].Load() > 2*c.rounds:
			part++
		case i%polls != 0:
		case own == 0:
			own = time.Since(begun)
		default:
			runtime.Gosched()
		}
	}
	if own > 0 {
		if waited := time.Since(begun) - own; waited > max(stall, own) {
			c.alone = begun.Add(backoff * waited)
		}
	}
}

func (c *Crew) startWorkers(parts int) {
	if c.threads == 0 {
		c.threads = runtime.GOMAXPROCS(0)
	}
	for thread := 1; thread < min(c.threads, parts); thread++ {
		if !c.running[thread].Load() {
			c.running[thread].Store(true)
			go c.work(thread, c.threads)
		}
	}
}

// take does the free parts of a round, from one of them on, and counts them. Part 0
// is always the caller's.
func (c *Crew) take(round int64, first, parts int) (taken int) {
	for i := range parts - 1 {
		part := 1 + (first-1+i)%(parts-1)
		state := &c.states[part]
		if before := state.Load(); before < 2*round && state.CompareAndSwap(before, 2*round) {
			c.task(part)
			state.Store(2*round + 1)
			taken++
		}
	}
	return taken
}

func (c *Crew) work(thread, threads int) {
	defer c.running[thread].Store(false)
	var last int64
	var since time.Time
	for i := 1; ; i++ {
		switch call := c.call.Load(); {
		case call != last:
			parts := int(call%MostParts) + 1
			c.take(call/MostParts, thread*parts/min(threads, parts), parts)
			last, i = call, 0
		case i%polls != 0:
		case i == polls:
			since = time.Now()
		case time.Since(since) > idling:
			return
		default:
			runtime.Gosched()
		}
	}
}
