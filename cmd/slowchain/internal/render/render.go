// Package render lays out what the library computes: as text for a terminal,
// with digits that match the accuracy, and as JSON and CSV with every digit.
package render

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// A Document can be written as text and, through its fields, as JSON. For
// other formats it has the methods that [Encode] looks for.
type Document interface {
	Text(*bytes.Buffer)
}

// Encode returns a document in the format table (or text), json, csv or latex.
func Encode(d Document, format string) ([]byte, error) {
	b := new(bytes.Buffer)
	switch format {
	case "table", "text":
		d.Text(b)
		return b.Bytes(), nil
	case "json":
		return marshal(d, "  ")
	case "csv":
		if d, ok := d.(interface{ records() Table }); ok {
			err := d.records().writeCSV(b)
			return b.Bytes(), err
		}
	case "latex":
		if d, ok := d.(interface{ latex() string }); ok {
			return []byte(d.latex()), nil
		}
	}
	return nil, fmt.Errorf("this output has no %s form", format)
}

// marshal is [json.MarshalIndent], but leaves the < and > of formulas as they are.
func marshal(v any, indent string) ([]byte, error) {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	e.SetIndent("", indent)
	err := e.Encode(v)
	return b.Bytes(), err
}

// orEmpty keeps a JSON array from being written as null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
