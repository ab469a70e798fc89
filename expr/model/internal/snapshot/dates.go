package snapshot

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

const months = "january february march april may june july august september october november december"

// A dateStyle is a set of layouts, as for [time.Parse], that a name could have
// alike. The likelier come first.
type dateStyle struct {
	layouts []string
	// short says that the year has two digits or is left out, so that only even
	// spacing shows the names to be dates.
	short bool
}

// numberAndYear stands for any count within a year, such as that of weeks.
const numberAndYear = "__2 2006"

// dateStyles are tried in turn.
var dateStyles = [...]dateStyle{
	{layouts: []string{"2006 1 2", "20060102", "2006 Jan 2", "2 Jan 2006", "Jan 2 2006"}},
	{layouts: []string{"2 1 2006", "1 2 2006", "02012006", "01022006"}},
	{layouts: []string{"2006 01", "200601", "2006 Jan", "Jan 2006", "01 2006", "012006"}},
	{layouts: []string{numberAndYear}},
	{layouts: []string{"06 01 02", "2 1 06", "1 2 06", "2 Jan 06", "Jan 2 06", "06 Jan 02", "060102", "020106", "010206"}, short: true},
	{layouts: []string{"06 01", "01 02", "01 06", "02 01", "Jan 06", "Jan 2", "06 Jan", "2 Jan"}, short: true},
}

// dotted matches 31.01.2024, in which the day comes first.
var dotted = regexp.MustCompile(`\d\.\d\d?\.\d\d`)

// byDate orders names by the dates in them, if all have one in the same place.
// Where the layouts of a style disagree, even spacing decides.
func byDate(names []name) (ordering, bool) {
	fields := make([][]string, len(names))
	for i, n := range names {
		fields[i] = dateFields(n.fields)
	}
	for _, style := range dateStyles {
		var all, even []ordering
		for _, layout := range style.layouts {
			monthFirst := strings.HasPrefix(layout, "1 2")
			if o, ok := byLayout(names, fields, layout); ok && (!monthFirst || all == nil || !dotted.MatchString(names[0].stem)) {
				if all = append(all, o); o.evenlySpaced() {
					even = append(even, o)
				}
			}
		}
		switch {
		case all == nil:
			continue
		case style.short && (counts(names) != nil || even == nil && startsWithCounter(names)):
			return ordering{}, false
		case style.short && even == nil && !slices.ContainsFunc(fields[0], isMonth):
			return ordering{names: names, unsure: true}, true
		case even != nil:
			all = even
		}
		o := all[0]
		o.unsure = style.short && even == nil || slices.ContainsFunc(all, func(other ordering) bool { return !sameOrder(o.names, other.names) })
		return o, true
	}
	return ordering{}, false
}

// startsWithCounter reports whether names first differ in a number that goes up by 1.
func startsWithCounter(names []name) bool {
	k := firstDifference(names[0].fields, names[len(names)-1].fields)
	for i, n := range names {
		if k >= len(n.fields) || !isWhole(n.fields[k]) || whole(n.fields[k]) != whole(names[0].fields[k])+i {
			return false
		}
	}
	return true
}

func sameOrder(a, b []name) bool {
	return slices.EqualFunc(a, b, func(x, y name) bool { return x.file == y.file })
}

// byLayout looks for the first place at which every name has a date in a layout,
// and not the same one. The names are in natural order.
func byLayout(names []name, fields [][]string, layout string) (ordering, bool) {
	width := strings.Count(layout, " ") + 1
	for at := 0; at+width <= len(fields[0]); at++ {
		var places []float64
		samePrefix := true
		for _, f := range fields {
			if at+width > len(f) {
				break
			}
			date, err := time.Parse(layout, strings.Join(f[at:at+width], " "))
			if err != nil || strings.Contains(layout, "2006") && !isYear(date.Format("2006")) {
				break
			}
			places, samePrefix = append(places, float64(date.Unix())), samePrefix && slices.Equal(f[:at], fields[0][:at])
		}
		// What stands before the date, such as a counter, has to agree with it.
		if len(places) < len(names) || slices.Min(places) == slices.Max(places) || !samePrefix && !slices.IsSorted(places) {
			continue
		}
		o := sortedBy(names, places)
		if layout == numberAndYear {
			o.places = counts(o.names)
		}
		return o, true
	}
	return ordering{}, false
}

// dateFields spells the fields of a name as the layouts do. A quarter or a half
// of a year becomes its first month.
func dateFields(fields []string) (spelt []string) {
	first := map[string]string{"q1": "jan", "q2": "apr", "q3": "jul", "q4": "oct", "h1": "jan", "h2": "jul"}
	for i := 0; i < len(fields); i++ {
		f, next, after := fields[i], "", ""
		if i+1 < len(fields) {
			next = fields[i+1]
		}
		if i+2 < len(fields) {
			after = fields[i+2]
		}
		switch {
		case first[f+next] != "" && next != "":
			spelt, i = append(spelt, first[f+next]), i+1
		case first[next+f] != "" && next != "" && first[next+after] == "":
			spelt, i = append(spelt, first[next+f]), i+1
		case isMonth(f):
			spelt = append(spelt, f[:3])
		case !slices.Contains([]string{"st", "nd", "rd", "th", "fy", "m", "y", "年", "月", "日"}, f):
			spelt = append(spelt, f)
		}
	}
	return spelt
}

func isMonth(field string) bool {
	return len(field) >= 3 && slices.ContainsFunc(strings.Fields(months), func(month string) bool { return strings.HasPrefix(month, field) })
}

func isYear(field string) bool { return len(field) == 4 && "1800" <= field && field <= "2200" }
