package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/operators/chain"
)

// Limits on a workbook.
const (
	maxUnpacked = 256 << 20 // bytes, over all the parts that are read
	maxColumns  = 1 << 14   // the format's own
)

// A workbook is an xlsx file (ECMA-376, part 1, section 18) being read.
type workbook struct {
	file     string
	parts    map[string]*zip.File
	unpacked uint64
	cells    int
	strings  []string
	formats  []format // by style
	dates    dateSystem
	// stale says that the writer left the formulas for a spreadsheet to compute.
	stale bool
}

// richText is a string, whole or in runs of different styles.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (t richText) String() string { return cellText(t.Text + strings.Join(t.Runs, "")) }

// escape matches a character that XML cannot hold, such as _x000D_.
var escape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// cellText returns stored text on one line.
func cellText(stored string) string {
	if strings.Contains(stored, "_x") {
		stored = escape.ReplaceAllStringFunc(stored, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16)
			return string(max(rune(r), ' '))
		})
	}
	return strings.Join(strings.Fields(stored), " ")
}

type xmlFormula struct {
	Text string `xml:",chardata"`
	Type string `xml:"t,attr"`
	Ref  string `xml:"ref,attr"` // the cells that an array formula fills
}

type xmlCell struct {
	Ref     string      `xml:"r,attr"`
	Type    string      `xml:"t,attr"`
	Style   int         `xml:"s,attr"`
	Value   string      `xml:"v"`
	Formula *xmlFormula `xml:"f"`
	Inline  richText    `xml:"is"`
}

func parseWorkbook(file string, data []byte) ([]*Sheet, error) {
	w := workbook{file: file, parts: map[string]*zip.File{}}
	sheets, err := w.read(data)
	if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
		err = source.Pos{File: file}.Errorf("cannot read this as an xlsx workbook (%w); save it as .xlsx or .csv", err)
	}
	return sheets, err
}

func (w *workbook) read(data []byte) ([]*Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	for _, f := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Version struct {
			Application string `xml:"appName,attr"`
		} `xml:"fileVersion"`
		Calculation struct {
			OnLoad bool  `xml:"fullCalcOnLoad,attr"`
			OnSave *bool `xml:"calcOnSave,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if w.parts["content.xml"] != nil {
		return nil, errors.New("it is an OpenDocument file")
	}
	main, err := w.mainPart()
	if err != nil {
		return nil, err
	}
	if err := w.decode(main, &book); err != nil {
		return nil, err
	}
	if book.Properties.Date1904 {
		w.dates = excel1904
	} else if book.Version.Application == "Calc" {
		w.dates = true1900
	}
	w.stale = book.Calculation.OnLoad || book.Calculation.OnSave != nil && !*book.Calculation.OnSave
	worksheets, err := w.readParts(main)
	if err != nil {
		return nil, err
	}
	var sheets []*Sheet
	for _, entry := range book.Sheets {
		part, ok := worksheets[entry.ID]
		if !ok {
			continue // a chart
		}
		s := &Sheet{File: w.file, Name: entry.Name, Hidden: entry.State != "" && entry.State != "visible"}
		if len(book.Sheets) > 1 {
			s.File += "[" + entry.Name + "]"
		}
		if err := w.readRows(s, part); err != nil {
			return nil, err
		}
		if len(s.Rows) > 0 {
			sheets = append(sheets, s)
		}
	}
	if len(sheets) == 0 {
		return nil, source.Pos{File: w.file}.Errorf("the workbook is empty")
	}
	return sheets, nil
}

// A relation leads from one part of the archive to another.
type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// relations returns those of a part, or for "" those of the archive. Each has
// the last word of its type, and the full path of its target.
func (w *workbook) relations(part string) ([]relation, error) {
	var relations struct {
		List []relation `xml:"Relationship"`
	}
	folder, name := path.Split(part)
	err := w.decode(folder+"_rels/"+name+".rels", &relations)
	for i, r := range relations.List {
		target, absolute := strings.CutPrefix(r.Target, "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		relations.List[i] = relation{r.ID, path.Base(r.Type), target}
	}
	return relations.List, err
}

// mainPart returns the part that lists the sheets.
func (w *workbook) mainPart() (string, error) {
	relations, _ := w.relations("") // without them, the usual place may do
	for _, r := range relations {
		switch {
		case r.Type != "officeDocument" || w.parts[strings.ToLower(r.Target)] == nil:
		case path.Ext(r.Target) == ".bin":
			return "", errors.New("it is a binary workbook, .xlsb")
		default:
			return r.Target, nil
		}
	}
	return "xl/workbook.xml", nil
}

// readParts loads the strings and styles, and returns the worksheets' parts by ID.
func (w *workbook) readParts(main string) (map[string]string, error) {
	relations, err := w.relations(main)
	worksheets := map[string]string{}
	for i := 0; i < len(relations) && err == nil; i++ {
		switch r := relations[i]; r.Type {
		case "worksheet":
			worksheets[r.ID] = r.Target
		case "sharedStrings":
			err = w.readStrings(r.Target)
		case "styles":
			err = w.readStyles(r.Target)
		}
	}
	return worksheets, err
}

func (w *workbook) readStrings(part string) error {
	return w.walk(part, func(d *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "si" {
			return nil
		}
		var t richText
		err := d.DecodeElement(&t, &start)
		w.strings = append(w.strings, t.String())
		return err
	})
}

// readRows decodes one cell at a time, so that the limits hold within a row too.
func (w *workbook) readRows(s *Sheet, part string) error {
	row, column := Row{}, -1
	var formulas formulaCells
	finish := func() {
		if first, ok := strings.CutPrefix(row.Cell(0).Text, "#"); ok && !isErrorValue(first) {
			row.Comment, row.Cells[0].Text = true, strings.TrimSpace(first)
		}
		s.add(row)
	}
	err := w.walk(part, func(d *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local == "row" {
			finish()
			row, column = Row{Line: max(row.Line+1, rowNumber(start))}, -1
		}
		if start.Name.Local != "c" {
			return nil
		}
		var c xmlCell
		if err := d.DecodeElement(&c, &start); err != nil {
			return err
		}
		if column = max(column+1, columnOf(c.Ref)); column >= maxColumns {
			return fmt.Errorf("row %d is too long", row.Line)
		}
		cell, err := w.cell(c)
		if err != nil || cell.Text == "" {
			return err
		}
		if w.stale {
			formulas.note(c, len(s.Rows), row.Line, column)
		}
		gap := column - len(row.Cells)
		if w.cells += gap + 1; w.cells > maxCells {
			return tooManyCells(s.Pos(row))
		}
		row.Cells = append(append(row.Cells, make([]Cell, gap)...), cell)
		return nil
	})
	if err == nil {
		finish()
		formulas.dropPlaceholders(s)
	}
	return err
}

// rowNumber returns the number that a row states, or 0.
func rowNumber(row xml.StartElement) (n int) {
	for _, a := range row.Attr {
		if a.Name.Local == "r" {
			n, _ = strconv.Atoi(a.Value)
		}
	}
	return n
}

// columnOf returns the column, from 0, of a reference such as AB12.
func columnOf(ref string) int {
	n := 0
	for i := 0; i < len(ref) && 'A' <= ref[i] && ref[i] <= 'Z' && n <= maxColumns; i++ {
		n = 26*n + int(ref[i]-'A') + 1
	}
	return n - 1
}

// cell returns what the spreadsheet shows, but to full precision.
func (w *workbook) cell(c xmlCell) (Cell, error) {
	value := strings.TrimSpace(c.Value)
	switch {
	case c.Type == "inlineStr":
		return Cell{Text: c.Inline.String()}, nil
	case value == "" && c.Formula != nil && c.Type != "str":
		return Cell{Text: "=" + c.Formula.Text}, nil
	case value != "" && c.Type == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(w.strings) {
			return Cell{}, fmt.Errorf("the text of cell %s is missing", c.Ref)
		}
		return Cell{Text: w.strings[i]}, nil
	}
	days, ok := parseDecimal(value)
	if !ok || c.Type == "str" {
		return Cell{Text: cellText(value)}, nil
	}
	kind := plain
	if 0 <= c.Style && c.Style < len(w.formats) {
		kind = w.formats[c.Style]
	}
	switch {
	case kind == date, kind == regional && days > 1 && days == math.Floor(days):
		return w.dates.date(days), nil
	case kind != plain:
		return w.dates.clock(days), nil
	}
	return Cell{Text: value, Typed: true}, nil
}

// open starts to read a part. Package zip sees to it that a part is no longer
// than its header says.
func (w *workbook) open(part string) (io.ReadCloser, error) {
	f := w.parts[strings.ToLower(part)]
	if f == nil {
		return nil, fmt.Errorf("%s: %w", part, fs.ErrNotExist)
	}
	if w.unpacked += min(f.UncompressedSize64, maxUnpacked+1); w.unpacked > maxUnpacked {
		return nil, source.Pos{File: w.file}.Errorf("%w",
			chain.Limitf("the workbook unpacks to more than the limit of %d MiB; save the sheet as CSV", maxUnpacked>>20))
	}
	// Cells take about twice the room of their XML, with the copies made as rows are added.
	if err := source.CheckMemory(w.file, 2*int(f.UncompressedSize64)); err != nil {
		return nil, err
	}
	return f.Open()
}

func (w *workbook) decode(part string, into any) error {
	r, err := w.open(part)
	if err != nil {
		return err
	}
	defer r.Close()
	return xml.NewDecoder(r).Decode(into)
}

// walk visits the start of each element of a part that visit does not decode.
func (w *workbook) walk(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	r, err := w.open(part)
	if err != nil {
		return err
	}
	defer r.Close()
	for decoder := xml.NewDecoder(r); ; {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(decoder, start)
		} else if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}
