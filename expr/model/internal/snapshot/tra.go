package snapshot

import (
	"slices"
	"strconv"
	"strings"
)

// transitions reads a .tra file, whose lines are "from to value". Its header
// tells the dialect:
//
//	PRISM  "states transitions"; numbers from 0; a line may end in an action
//	Storm  "dtmc" or "ctmc"; numbers from 0
//	MRMC   "STATES n", then "TRANSITIONS m"; numbers from 1
func (r *reader) transitions(text string) ([]Entry, error) {
	l := lines{Pos: r.pos(0), rest: text, comment: "#"}
	// PRISM names the kind of model in a comment: # Transitions (DTMC).
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	if kind, ok := strings.CutPrefix(first, "# Transitions ("); ok {
		if err := r.checkKind(1, strings.TrimRight(kind, ") ")); err != nil {
			return nil, err
		}
	}
	if !l.next() {
		return nil, r.pos(0).Errorf("the file is empty")
	}
	header := l.Pos
	n, promised, base, err := r.traHeader(&l)
	if err != nil {
		return nil, err
	}
	entries, err := l.room()
	if err != nil {
		return nil, err
	}
	for l.next() {
		if entries, err = appendTransitions(entries, &l, base, n); err != nil {
			return nil, err
		}
	}
	if promised >= 0 {
		err = checkCount(header, promised, len(entries))
	} else { // Storm's states run up to the last that is mentioned
		n = 0
		for _, e := range entries {
			n = max(n, int(e.Row)+1, int(e.Col)+1)
		}
		err = r.setLen(header.Line, n)
	}
	if err == nil && base == 0 && r.origin == r.file {
		err = r.numberFromZero(len(entries))
	}
	if r.Continuous { // a rate from a state to itself changes nothing
		entries = slices.DeleteFunc(entries, func(e Entry) bool { return e.Row == e.Col && e.Value > 0 })
	}
	return entries, err
}

// numberFromZero calls the states what the file does.
func (r *reader) numberFromZero(entries int) error {
	if err := r.checkUnused(entries); err != nil {
		return err
	}
	r.Names, r.index = make([]string, r.Len), nil
	for i := range r.Names {
		r.Names[i] = strconv.Itoa(i)
	}
	return nil
}

// traHeader returns a bound on the states, the number of transitions or -1,
// and the number of the first state.
func (r *reader) traHeader(l *lines) (n, transitions, base int, err error) {
	counts, line := l.counts(), l.Line
	switch {
	case len(l.fields) == 1 && counts == nil:
		return maxStates, -1, 0, r.checkKind(line, l.fields[0])
	case len(l.fields) == 2 && strings.EqualFold(l.fields[0], "states"):
		n, errN := strconv.Atoi(l.fields[1])
		if l.next() && len(l.fields) == 2 && strings.EqualFold(l.fields[0], "transitions") {
			if m, errM := strconv.Atoi(l.fields[1]); errN == nil && errM == nil && m >= 0 {
				return n, m, 1, r.setLen(line, n)
			}
		}
	case len(counts) == 2:
		return counts[0], counts[1], 0, r.setLen(line, counts[0])
	case len(counts) == 3 && counts[0] > 0:
		return 0, 0, 0, l.Errorf("a header of three numbers is that of a decision process (MDP); export a DTMC or a CTMC")
	}
	return 0, 0, 0, l.Errorf(`a .tra file starts with the numbers of states and transitions (PRISM) or with "dtmc" or "ctmc" (Storm), not %q`, l.text())
}

func (r *reader) checkKind(line int, kind string) error {
	switch kind = strings.ToUpper(kind); {
	case kind == "DTMC" && r.Continuous:
		return r.pos(line).Errorf("the file holds a DTMC, but the model has time: continuous")
	case kind == "CTMC" && !r.Continuous:
		return r.pos(line).Errorf("the file holds a CTMC, but the model has time: discrete")
	case kind != "DTMC" && kind != "CTMC":
		return r.pos(line).Errorf("the file says that it holds %q, and only a DTMC or a CTMC can be read", kind)
	}
	return nil
}

// appendTransitions reads a line "from to value [action]", or one in PRISM's
// row form, "from value:to[:action] ...".
func appendTransitions(entries []Entry, l *lines, base, n int) ([]Entry, error) {
	f := l.fields
	if len(f) > 1 && strings.Contains(f[1], ":") {
		for _, field := range f[1:] {
			value, rest, _ := strings.Cut(field, ":")
			to, _, _ := strings.Cut(rest, ":")
			e, err := l.entry(f[0], to, value, base, n)
			if err != nil {
				return nil, err
			}
			entries = append(entries, e)
		}
		return entries, nil
	}
	if action := len(f) == 4 && !strings.ContainsAny(f[3][:1], "0123456789.%"); len(f) != 3 && !action {
		return nil, l.Errorf("expected a state, the next state and a value, not %q", l.text())
	}
	e, err := l.entry(f[0], f[1], f[2], base, n)
	return append(entries, e), err
}
