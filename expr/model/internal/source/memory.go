package source

import "github.com/slowchain/slowchain/operators/memory"

// CheckMemory returns an error at a file if reading on would take more bytes than
// the process may have.
func CheckMemory(file string, bytes int) error {
	if err := memory.Check(float64(bytes), "reading the file"); err != nil {
		return Pos{File: file}.Errorf("%w; keep only the rows and columns that are needed", err)
	}
	return nil
}
