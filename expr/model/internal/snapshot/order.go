package snapshot

import (
	"cmp"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// An ordering is a way to read the names of files as a sequence in time.
type ordering struct {
	names []name
	// places has the time of each, in any unit. It is nil if only the order is known.
	places []float64
	unsure bool
}

// A name is that of a file, without its extension.
type name struct {
	file, stem string
	fields     []string // its words and numbers
}

var field = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\d+|\p{Lu}?\p{Ll}+|\pL+`) })

func newName(file string) name {
	stem := file
	if ext := path.Ext(file); strings.ContainsFunc(ext, unicode.IsLetter) {
		stem = strings.TrimSuffix(file, ext)
	}
	n := name{file, strings.ToLower(stem), field().FindAllString(stem, -1)}
	for i, f := range n.fields {
		n.fields[i] = strings.ToLower(f)
	}
	return n
}

// order sorts the files of a pattern by the dates in their names, or by their
// decimals, or else in natural order.
func order(files []string) ordering {
	names := make([]name, len(files))
	for i, file := range files {
		names[i] = newName(file)
	}
	slices.SortStableFunc(names, func(a, b name) int { return source.CompareNaturally(a.stem, b.stem) })
	o, ok := byDate(names)
	if !ok {
		o, ok = byDecimal(names)
	}
	if !ok {
		o = ordering{names: names, places: counts(names), unsure: hasUnreadMarks(names)}
	}
	for i := 1; i < len(names); i++ {
		if !ok || o.places != nil && o.places[i] == o.places[i-1] {
			o.unsure = o.unsure || !plainlyPrecedes(o.names[i-1], o.names[i])
		}
	}
	return o
}

func (o ordering) files() []string {
	files := make([]string, len(o.names))
	for i, n := range o.names {
		files[i] = n.file
	}
	return files
}

// sortedBy returns names in the order of their places, and of names where those tie.
func sortedBy(names []name, places []float64) ordering {
	index := make([]int, len(names))
	for i := range index {
		index[i] = i
	}
	slices.SortStableFunc(index, func(i, j int) int { return cmp.Compare(places[i], places[j]) })
	var o ordering
	for _, i := range index {
		o.names, o.places = append(o.names, names[i]), append(o.places, places[i])
	}
	return o
}

// gap returns the first i at which files i-1 and i are further apart than
// others, so that one between them seems to be missing, or 0.
func (o ordering) gap() int {
	least := o.leastStep()
	for i := 1; i < len(o.places) && least > 0; i++ {
		if o.places[i]-o.places[i-1] >= 1.5*least { // months differ by less
			return i
		}
	}
	return 0
}

func (o ordering) leastStep() float64 {
	least := math.Inf(1)
	for i := 1; i < len(o.places); i++ {
		least = min(least, o.places[i]-o.places[i-1])
	}
	return least
}

func (o ordering) evenlySpaced() bool { return o.places != nil && o.leastStep() > 0 && o.gap() == 0 }

// counts returns the one number in which names differ, or nil if there is no such.
func counts(names []name) []float64 {
	first, last := names[0].fields, names[len(names)-1].fields
	k := firstDifference(first, last)
	var places []float64
	for _, n := range names {
		if k >= len(first) || len(n.fields) != len(first) || !slices.Equal(n.fields[k+1:], first[k+1:]) || !isNumber(n.fields[k]) {
			return nil
		}
		place, _ := strconv.ParseFloat(n.fields[k], 64) // digits, which at worst overflow
		places = append(places, place)
	}
	return places
}

func firstDifference(a, b []string) (k int) {
	for k < min(len(a), len(b)) && a[k] == b[k] {
		k++
	}
	return k
}

func isNumber(field string) bool { return '0' <= field[0] && field[0] <= '9' }

// plainlyPrecedes reports whether natural order is the only likely one for two
// neighbours: a number or a single letter decides, and no year runs backward.
func plainlyPrecedes(a, b name) bool {
	x, y := a.fields, b.fields
	k := firstDifference(x, y)
	if k == min(len(x), len(y)) {
		return true
	}
	if letters := len(x[k]) == 1 && len(y[k]) == 1 && isNumber(x[k]) == isNumber(y[k]); !letters && (!isNumber(x[k]) || !isNumber(y[k])) {
		return false
	}
	for j := k + 1; j < min(len(x), len(y)) && !isYear(x[k]); j++ {
		if isYear(x[j]) && isYear(y[j]) && x[j] > y[j] {
			return false
		}
	}
	return true
}

var (
	signOrAfternoon = regexp.MustCompile(`(^|[\pL_=/])-\d|\d ?pm\b`)
	exponent        = regexp.MustCompile(`\de[-+]\d`)
)

// hasUnreadMarks reports whether names have what natural order does not read:
// exponents, or on only some of them a minus sign or "pm".
func hasUnreadMarks(names []name) bool {
	marks := func(n name) int { return len(signOrAfternoon.FindAllString(n.stem, -1)) }
	first := marks(names[0])
	return len(names) > 1 && slices.ContainsFunc(names, func(n name) bool { return marks(n) != first || exponent.MatchString(n.stem) })
}

// decimal matches 3, 0.25, 0,25 and 0p25, and also a version such as 1.2.3.
var decimal = regexp.MustCompile(`\d+(?:[.,p]\d+)*`)

// byDecimal orders names that differ in one number, if it has decimals and is not
// a pair of counters, as 1.9 and 1.10 are.
func byDecimal(names []name) (ordering, bool) {
	first, last := decimal.FindAllString(names[0].stem, -1), decimal.FindAllString(names[len(names)-1].stem, -1)
	k, words := firstDifference(first, last), decimal.ReplaceAllString(names[0].stem, "0")
	places := make([]float64, len(names))
	var plain, padded bool
	widths := map[int]bool{} // of the fractions
	for i, n := range names {
		numbers := decimal.FindAllString(n.stem, -1)
		if k == len(first) || decimal.ReplaceAllString(n.stem, "0") != words || !slices.Equal(numbers[:k], first[:k]) {
			return ordering{}, false
		}
		text := strings.NewReplacer(",", ".", "p", ".").Replace(numbers[k])
		var err error
		if places[i], err = strconv.ParseFloat(text, 64); err != nil {
			return ordering{}, false
		}
		whole, fraction, _ := strings.Cut(text, ".")
		if fraction != "" {
			widths[len(fraction)] = true
		}
		plain = plain || whole == "0" || fraction == "" || fraction[0] == '0'
		padded = padded || len(fraction) > 1 && strings.HasSuffix(fraction, "0") || isYear(whole) && (fraction == "11" || fraction == "12")
	}
	if len(widths) < 2 || padded { // natural order is right
		return ordering{}, false
	}
	o := sortedBy(names, places)
	o.unsure = !plain && !slices.IsSorted(places) && (len(names) < 3 || !o.evenlySpaced())
	return o, true
}

// calendarNames returns two files that are told apart by the name of a month
// or a day, if there are such and no number comes first to order them.
func calendarNames(files []string) (a, b string) {
	const calendar = " " + months + " monday tuesday wednesday thursday friday saturday sunday spring summer autumn fall winter"
	for i := 1; i < len(files); i++ {
		x, y := words(files[i-1]), words(files[i])
		k := min(firstDifference(x, y), max(min(len(x), len(y))-1, 0))
		named := func(w []string) bool { return k < len(w) && len(w[k]) >= 3 && strings.Contains(calendar, " "+w[k]) }
		if named(x) && named(y) {
			return files[i-1], files[i]
		}
	}
	return "", ""
}

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
