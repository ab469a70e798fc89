package model

import (
	"cmp"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/model/internal/snapshot"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// snapshotRows is one snapshot, as a source of rows.
type snapshotRows struct{ *snapshot.Matrix }

func (s snapshotRows) pos(row int) source.Pos { return s.RowPos(row) }

func (s snapshotRows) layout() layout {
	if s.Diagonal {
		return layout{kind: tabular, entries: len(s.Entries)}
	}
	return layout{kind: ruled, entries: len(s.Entries)}
}

func (s snapshotRows) row(e *evaluator) bool {
	row := int32(e.state)
	k, _ := slices.BinarySearchFunc(s.Entries, row, func(x snapshot.Entry, row int32) int { return cmp.Compare(x.Row, row) })
	for ; k < len(s.Entries) && s.Entries[k].Row == row; k++ {
		x := s.Entries[k]
		e.push(int(x.Col), &origin{pos: source.Pos{File: s.File, Line: int(x.Line)}}).value.constant = x.Value
	}
	return true
}

// readSnapshots checks each snapshot, and joins them.
func readSnapshots(e *evaluator, data *dataFiles) transitions {
	if e.file.States.Variables != nil && e.space.Len() == 0 {
		return transitions{}
	}
	want := snapshot.Want{Names: e.space.Names(), Len: e.space.Len(), Continuous: e.file.Continuous}
	if e.file.States.Variables != nil {
		want.Label = e.space.Name
	}
	set, err := data.snapshotSet(e.file.Snapshots, want)
	if e.errs.Add(err) {
		return transitions{}
	}
	e.warnings = append(e.warnings, set.Warnings...)
	if e.space.Len() == 0 {
		if !e.fits(set.Len * nameBytes) {
			return transitions{}
		}
		e.space = statespace.OfNames(set.Names, set.Len)
	}
	var snapshots []transitions
	var files []string
	for k := range set.Matrices {
		snapshots, files = append(snapshots, e.assemble(snapshotRows{&set.Matrices[k]})), append(files, set.Matrices[k].File)
	}
	if e.fault() != nil {
		return transitions{}
	}
	return join(e.workspace, snapshots, files)
}

// join puts snapshots on one pattern. An entry that changes is a driver.
func join(w *workspace, snapshots []transitions, files []string) transitions {
	t := transitions{pattern: union(snapshots, w.space.Len())}
	entries := len(t.pattern.Col)
	if entries*len(snapshots) > maxTransitions {
		w.limitf(w.file.Snapshots[0].Pos, "%d snapshots of %d transitions pass the limit of %d numbers: use fewer", len(snapshots), entries, maxTransitions)
		return transitions{}
	}
	if !w.fits(entries * ((len(snapshots)+2)*numberBytes + termBytes)) {
		return transitions{}
	}
	values := make([][]float64, len(snapshots))
	for k, s := range snapshots {
		values[k] = make([]float64, entries)
		for i := range w.space.Len() {
			at := t.pattern.Start[i]
			for e := s.pattern.Start[i]; e < s.pattern.Start[i+1]; e++ {
				for t.pattern.Col[at] != s.pattern.Col[e] {
					at++
				}
				values[k][at] = s.rates.value.Const[e]
			}
		}
	}
	rates := chain.Curve{Const: slices.Clone(values[0])}
	for e, first := range rates.Const {
		if slices.ContainsFunc(values, func(v []float64) bool { return v[e] != first }) {
			d := len(rates.Terms)
			rates.Const[e], rates.Terms = 0, append(rates.Terms, chain.Term{Index: int32(e), Driver: int32(d), Weight: 1})
			for _, v := range values {
				v[d] = v[e]
			}
		}
	}
	if width := len(rates.Terms); width > 0 {
		for k := range values {
			values[k] = values[k][:width]
		}
		rates.Drivers = &driver.Staircase{Levels: values, Names: files}
	}
	t.rates = vector{rates, chain.Curve{Const: make([]float64, entries)}}
	return t
}

func union(snapshots []transitions, size int) *sparse.Pattern {
	p := &sparse.Pattern{Start: make([]int32, 1, size+1)}
	var row []int32
	for i := range size {
		row = row[:0]
		for _, s := range snapshots {
			row = append(row, s.pattern.Col[s.pattern.Start[i]:s.pattern.Start[i+1]]...)
		}
		slices.Sort(row)
		p.Col = append(p.Col, slices.Compact(row)...)
		p.Start = append(p.Start, int32(len(p.Col)))
	}
	return p
}
