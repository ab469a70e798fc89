package model

import (
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/snapshot"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/table"
)

// dataFiles reads a model's tables and snapshots. All the models of a family
// share one, so that each file is read once.
type dataFiles struct {
	dir       source.Dir
	tables    source.Cache[*table.File]
	snapshots source.Cache[*snapshot.Set]
}

func (d *dataFiles) table(given spec.Table) (file *table.File, err error) {
	file = d.tables.Get(given.Name.Value, func() (*table.File, bool) {
		file, err = table.Read(given, d.dir)
		return file, err == nil
	})
	return file, err
}

// Larger snapshots are not worth keeping beside the chain that is made of them.
const maxKeptStates, maxKeptEntries = 10_000, 1_000_000

func (d *dataFiles) snapshotSet(given []spec.Text, want snapshot.Want) (set *snapshot.Set, err error) {
	if want.Len > maxKeptStates {
		return snapshot.Load(given, d.dir, want)
	}
	var key strings.Builder // only states with variables can depend on the parameters
	for i := 0; want.Label != nil && i < want.Len; i++ {
		key.WriteString(want.Label(i) + "\n")
	}
	set = d.snapshots.Get(key.String(), func() (*snapshot.Set, bool) {
		set, err = snapshot.Load(given, d.dir, want)
		return set, err == nil && set.Entries() <= maxKeptEntries
	})
	return set, err
}
