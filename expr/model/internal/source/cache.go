package source

import "sync"

// A Cache keeps what has been read from files, so that a model that is built many
// times reads each once. The zero Cache is ready, and is safe for concurrent use.
type Cache[T any] struct {
	mu   sync.Mutex
	kept map[string]T
}

// Get returns what is kept under a key. Otherwise it calls read, which says
// whether its result is to be kept.
func (c *Cache[T]) Get(key string, read func() (value T, keep bool)) T {
	c.mu.Lock()
	defer c.mu.Unlock()
	value, ok := c.kept[key]
	if ok {
		return value
	}
	if value, ok = read(); ok {
		if c.kept == nil {
			c.kept = map[string]T{}
		}
		c.kept[key] = value
	}
	return value
}
