package factor

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// parallel calls do for each task, in order of starting, on up to the given
// number of threads. A thread runs one task at a time.
func parallel(threads, tasks int, do func(thread, task int)) {
	var (
		next  atomic.Int64
		group sync.WaitGroup
	)
	run := func(thread int) {
		for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
			do(thread, task)
		}
	}
	for thread := 1; thread < min(threads, tasks); thread++ {
		group.Go(func() { run(thread) })
	}
	run(0)
	group.Wait()
}

// update is [vec.Update] for A and B of one stride, spread over threads if
// it is large. It gives up, leaving C unfinished, once ctx is done.
func update(ctx context.Context, threads, m, n, k int, a, b []float64, ld int, c []float64, ldc int) {
	const (
		height, width = 256, 96
		worthSharing  = 1 << 21 // multiplications: about 0.1 ms
	)
	if float64(m)*float64(n)*float64(k) < worthSharing {
		vec.Update(m, n, k, a, ld, b, ld, c, ldc)
		return
	}
	across := (n + width - 1) / width
	parallel(threads, (m+height-1)/height*across, func(_, tile int) {
		if i, j := tile/across*height, tile%across*width; ctx.Err() == nil {
			vec.Update(min(height, m-i), min(width, n-j), k, a[i:], ld, b[j:], ld, c[i*ldc+j:], ldc)
		}
	})
}
