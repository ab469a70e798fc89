// Bench times slowchain beside the tools that one would use in its place, checks
// that both give the right answer, and prints a Markdown table.
//
// Usage, from the root of the module:
//
//	go run ./cases/bench [-runs N] [-time D] [ROW ...]
//
// Without names it runs every row. It needs Linux, a C compiler, GNU time,
// SUNDIALS and SciPy; on Debian, the packages gcc, time, libsundials-dev and
// python3-scipy. The exit status is 1 if a program fails or an answer is wrong.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

func main() {
	var e effort
	flag.IntVar(&e.runs, "runs", 3, "the least number of timed runs of each program")
	flag.DurationVar(&e.time, "time", 3*time.Second, "the least time to spend on each row")
	python := flag.String("python", "/usr/bin/python3", "a Python that has SciPy")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "Usage: go run ./cases/bench [flags] [ROW ...]\n\nRows: %s\n\nFlags:\n", names(rows()))
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := bench(flag.Args(), e, *python); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func bench(wanted []string, e effort, python string) error {
	chosen, err := choose(rows(), wanted)
	if err != nil {
		return err
	}
	w, err := newWorkshop(python)
	if err != nil {
		return err
	}
	defer os.RemoveAll(w.dir)

	var faults []error
	fmt.Print(header)
	for _, r := range chosen {
		outcomes, err := r.measure(w, e)
		if err == nil {
			fmt.Print(r.lines(outcomes))
			err = r.verify(outcomes)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", r.name, err))
		}
	}
	fmt.Printf("\n%s\n", w.describe())
	return errors.Join(faults...)
}

// choose returns the rows with the wanted names, or all if none is named.
func choose(all []row, wanted []string) ([]row, error) {
	if len(wanted) == 0 {
		return all, nil
	}
	var chosen []row
	for _, name := range wanted {
		i := slices.IndexFunc(all, func(r row) bool { return r.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no row %q; the rows are %s", name, names(all))
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func names(rows []row) string {
	var list []string
	for _, r := range rows {
		list = append(list, r.name)
	}
	return strings.Join(list, ", ")
}
