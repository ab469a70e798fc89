//go:build !linux

package memory

func rooms(idle) []room { return nil }
