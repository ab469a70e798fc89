package work

import "sync"

// Progress reports on one part of the work, as a share of the whole. The zero
// value reports to nobody.
type Progress struct {
	from, width float64
	listener    *listener
}

// A listener hears of progress from one goroutine at a time, and never of a
// step back, although a route that fails hands its share to the next.
type listener struct {
	mu   sync.Mutex
	done float64
	tell func(float64)
}

// NewProgress returns the progress of the whole work. tell may be nil.
func NewProgress(tell func(done float64)) Progress {
	if tell == nil {
		return Progress{}
	}
	return Progress{width: 1, listener: &listener{tell: tell}}
}

// Part returns the progress of the work between two shares of this part.
func (p Progress) Part(from, to float64) Progress {
	return Progress{p.from + from*p.width, (to - from) * p.width, p.listener}
}

// Nth returns the progress of the i-th of n equal parts.
func (p Progress) Nth(i, n int) Progress {
	return p.Part(float64(i)/float64(n), float64(i+1)/float64(n))
}

// Report says what share of this part is done.
func (p Progress) Report(done float64) {
	l := p.listener
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if done = p.from + min(done, 1)*p.width; done > l.done {
		l.done = done
		l.tell(done)
	}
}
