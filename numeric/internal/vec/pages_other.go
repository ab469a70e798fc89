//go:build !linux

package vec

import "unsafe"

func askForHugePages(unsafe.Pointer, int) {}
