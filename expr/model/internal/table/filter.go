package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A filter is an entry of where. It keeps the rows that have a value in a column.
type filter struct {
	spec.Pair
	column int
	// In a column of text, texts holds the cells that stand for the value.
	texts map[string]bool
	// In a column of numbers, numbers has one for each row, or NaN, and number is
	// the value once its formula is evaluated.
	numbers []float64
	number  float64
}

func (f filter) isFormula() bool { return f.numbers != nil }

func (l layout) newFilters(s spec.Table) ([]filter, error) {
	filters := make([]filter, len(l.where))
	for k, column := range l.where {
		f := filter{Pair: s.Where[k], column: column}
		numbers, err := l.numbers(column, s.Decimal)
		if err != nil {
			return nil, err
		}
		// A column of ages may also have 110+ or Total, which are asked for as text.
		_, isNumber := sheet.Cell{Text: f.Value.Value}.Number('.')
		if numbers != nil && (isNumber || !slices.ContainsFunc(l.body, func(r sheet.Row) bool { return r.Cell(column).Text == f.Value.Value })) {
			f.numbers = numbers
		} else {
			f.texts = spellings(l.distinct(column, l.body), f.Value.Value)
		}
		filters[k] = f
	}
	return filters, nil
}

// numbers returns those of a column, or nil if most of its cells are text.
func (l layout) numbers(column int, mark byte) ([]float64, error) {
	surplus := 0 // of numbers over words
	for _, r := range l.body {
		c := r.Cell(column)
		if _, clock := c.Hours(); c.Numeric() && !clock {
			surplus++
		} else if c.Text != "" && !c.Valueless() {
			surplus--
		}
	}
	if surplus <= 0 {
		return nil, nil
	}
	if mark == 0 {
		var err error
		if mark, err = l.DecimalMark(l.body, []int{column}, decimalRemedy); err != nil {
			return nil, err
		}
	}
	numbers := make([]float64, len(l.body))
	for i, r := range l.body {
		var ok bool
		if numbers[i], ok = r.Cell(column).Value(mark); !ok {
			numbers[i] = math.NaN()
		}
	}
	return numbers, nil
}

// spellings returns the cells that are the text but for letter case and spaces.
// A short code, such as a or mM, matches in another case only if it has to.
func spellings(cells []string, text string) map[string]bool {
	if len(text) <= len("mM") && slices.Contains(cells, text) {
		return map[string]bool{text: true}
	}
	found := map[string]bool{}
	for _, c := range cells {
		if sheet.Fold(c) == sheet.Fold(text) {
			found[c] = true
		}
	}
	return found
}

// distinct returns the cells of a column, once each and in the order of the rows.
func (l layout) distinct(column int, rows []sheet.Row) (cells []string) {
	seen := map[string]bool{"": true}
	for _, r := range rows {
		if text := r.Cell(column).Text; !seen[text] {
			seen[text], cells = true, append(cells, text)
		}
	}
	return cells
}

// passes reports whether row i of the layout passes the filter.
func (l layout) passes(f filter, i int) bool {
	if f.isFormula() {
		return math.Abs(f.numbers[i]-f.number) <= 4*rounding*math.Abs(f.number)
	}
	return f.texts[l.body[i].Cell(f.column).Text]
}

// filter returns the layout with only the rows that pass every filter.
func (l layout) filter(filters []filter) (layout, error) {
	if len(filters) == 0 {
		return l, nil
	}
	var kept []sheet.Row
	var unsure []gap
	above := make([]bool, len(filters)) // whether the last cell that was not empty passed
	for i, r := range l.body {
		if l.overflows(r) {
			return l, l.checkRow(r)
		}
		fails, column := false, -1
		for k, f := range filters {
			switch c := r.Cell(f.column); {
			case c.Text != "" && !c.Lost():
				above[k] = l.passes(f, i)
				fails = fails || !above[k]
			case c.Lost() || above[k]:
				column = f.column
			default:
				fails = true
			}
		}
		if !fails && column < 0 {
			kept = append(kept, r)
		} else if !fails {
			unsure = append(unsure, gap{r, column})
		}
	}
	if err := l.checkGaps(unsure, kept); err != nil {
		return l, err
	}
	chosen := l
	chosen.body = kept
	if chosen = chosen.withoutFooter(); len(chosen.body) == 0 {
		return l, l.explainNoRows(filters)
	}
	return chosen, nil
}

// A gap is a cell that keeps a filter from deciding on its row: its value is lost,
// or it is empty below one that passes, as merged cells are.
type gap struct {
	row    sheet.Row
	column int
}

// checkGaps refuses a gap whose row would add to the table.
func (l layout) checkGaps(gaps []gap, kept []sheet.Row) error {
	if len(gaps) == 0 {
		return nil
	}
	key := func(r sheet.Row) [2]string { return [2]string{r.Cell(l.keys[0]).Text, r.Cell(l.x()).Text} }
	have := map[[2]string]bool{}
	for _, r := range kept {
		have[key(r)] = true
	}
	for _, g := range gaps {
		if !have[key(g.row)] && !l.isFooter(g.row) && !sheet.IsTotal(g.row.Filled()[0].Text) {
			return l.Pos(g.row).Errorf("column %s, by which where chooses rows: %s", l.column(g.column), g.row.Cell(g.column).Fault('.'))
		}
	}
	return nil
}

// explainNoRows blames the first filter that leaves no row.
func (l layout) explainNoRows(filters []filter) error {
	var among []string
	left := l.body
	for k, f := range filters {
		value := fmt.Sprintf("%q", source.Clip(f.Value.Value))
		if f.isFormula() {
			value = fmt.Sprintf("%.12g", f.number)
		}
		among = append(among, l.column(f.column)+" = "+value)
		var next []sheet.Row
		for i, r := range l.body {
			if !slices.ContainsFunc(filters[:k+1], func(f filter) bool { return !l.passes(f, i) }) {
				next = append(next, r)
			}
		}
		if len(next) == 0 {
			cells, hint := l.distinct(f.column, left), ""
			if !f.isFormula() {
				hint = suggest.Hint(f.Value.Value, cells)
			} else if len(cells) > 2 {
				hint = ", and ends at " + source.Clip(cells[len(cells)-1])
			}
			return f.Value.Errorf("%s has no row with %s; the column has %s%s", l.File, strings.Join(among, " and "), suggest.List(cells), hint)
		}
		left = next
	}
	return filters[0].Value.Errorf("%s has no rows of numbers with %s", l.File, strings.Join(among, " and "))
}

// explainRepeat reports that sorted points i-1 and i, which come from rows, have
// one x and two values. It names the columns that could tell the rows apart.
func (l layout) explainRepeat(rows []sheet.Row, points []point, i int) error {
	lines := map[int]bool{}
	for _, p := range points {
		if p.sameX(points[i]) {
			lines[p.line] = true
		}
	}
	repeats := slices.DeleteFunc(slices.Clone(rows), func(r sheet.Row) bool { return !lines[r.Line] })
	var differ, recur []int // a column of categories has each of them several times
	for j := range max(len(l.header.Cells), len(repeats[0].Cells)) {
		if !slices.Contains(l.keys, j) && !slices.Contains(l.values, j) && len(l.distinct(j, repeats)) > 1 {
			if differ = append(differ, j); 2*len(l.distinct(j, l.body)) <= len(l.body) {
				recur = append(recur, j)
			}
		}
	}
	if recur != nil {
		differ = recur
	}
	remedy := keepOneRow
	if differ != nil {
		var names, example []string
		for _, j := range differ {
			names = append(names, l.column(j))
			example = append(example, strings.Trim(l.column(j), `"`)+": "+source.Clip(repeats[0].Cell(j).Text))
		}
		remedy = fmt.Sprintf("the rows with this x differ in %s, so choose among them, as in where: {%s}, or %s",
			suggest.List(names), suggest.List(example), keepOneRow)
	}
	return contradicts(l.File, points, i, remedy)
}
