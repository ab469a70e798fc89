package vec

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// askForHugePages is only a hint, so it cannot fail.
func askForHugePages(start unsafe.Pointer, bytes int) {
	skip := -uintptr(start) % uintptr(os.Getpagesize())
	_ = unix.Madvise(unsafe.Slice((*byte)(start), bytes)[skip:], unix.MADV_HUGEPAGE)
}
