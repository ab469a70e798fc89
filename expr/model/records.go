package model

import (
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// A record is a row of a CSV or xlsx file.
type record struct {
	Line  int // from 1
	Cells []string
}

// readRecords reads a header and the rows below it, such as values for a model's
// parameters, from a CSV or xlsx file in any form that a table may have.
//
// Each row has a cell for each name in the header, and the names are distinct.
// Columns named in text are left as they are. In the others a number comes back
// as a formula would have it, so 0,5 and 50% are "0.5", and a cell that is empty
// or has no value is an error.
func readRecords(name string, text ...string) (header record, rows []record, err error) {
	data, err := source.Dir{}.Read(name, source.MaxDataSize)
	if err != nil {
		return record{}, nil, err
	}
	sheets, err := sheet.Parse(name, data)
	if err != nil {
		return record{}, nil, err
	}
	names, body, err := sheet.Records(sheets, text)
	if err != nil {
		return record{}, nil, err
	}
	for _, r := range body {
		rows = append(rows, record{r.Line, r.Texts()})
	}
	return record{names.Line, names.Texts()}, rows, nil
}
