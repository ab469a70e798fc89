package spec

import (
	"errors"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// Limits on a model file.
const (
	MaxSize     = 32 << 20  // bytes
	maxValues   = 2_000_000 // keys and values
	maxDepth    = 64        // lists and maps within each other
	maxExpanded = 8 << 20   // what aliases stand for, in bytes, with 8 for each value
)

// parseTree turns the bytes of a model into a YAML tree of bounded size.
func parseTree(name string, data []byte) (*yaml.Node, error) {
	if len(data) > MaxSize {
		return nil, source.TooLarge(name, MaxSize)
	}
	typed, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if typed, err = expandTabs(name, typed); err != nil {
		return nil, err
	}
	text, err := quoteFormulas(name, typed)
	if err != nil {
		return nil, err
	}
	docs, err := documents(text)
	if err != nil {
		return nil, syntaxError(name, typed, text, err)
	}
	return onlyDocument(name, docs)
}

// verbatimTree reads a file as YAML does, without the allowances for formulas, which
// take the name in "- ICU:vent" for a key and a value. It returns nil if the file is
// not YAML, or if the allowances change nothing.
func verbatimTree(name string, data []byte) *yaml.Node {
	text, err := source.Decode(name, data)
	if err != nil || len(data) > MaxSize || strings.Count(text, ",")+2*strings.Count(text, "\n") > maxValues {
		return nil
	}
	if quoted, err := quoteFormulas(name, text); err == nil && quoted == text {
		return nil
	}
	docs, err := documents(text)
	if err != nil {
		return nil
	}
	root, err := onlyDocument(name, docs)
	if err != nil || hasOwnTag(root) {
		return nil
	}
	return root
}

// hasOwnTag reports whether YAML has taken the start of a formula such as !up for a tag.
func hasOwnTag(n *yaml.Node) bool {
	return n.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(n.Tag, "!!") || slices.ContainsFunc(n.Content, hasOwnTag)
}

// onlyDocument returns the one document, if it is of bounded size.
func onlyDocument(name string, docs []*yaml.Node) (*yaml.Node, error) {
	switch {
	case len(docs) == 0:
		return nil, source.Pos{File: name}.Errorf("the file is empty; a model needs time, states, and a matrix or transitions")
	case len(docs) > 1:
		return nil, source.Pos{File: name, Line: docs[1].Line}.Errorf("a second document starts here; a file holds one model, so remove the --- above")
	}
	budget := maxExpanded
	if n := overspends(docs[0], &budget, 0, nil); n != nil {
		return nil, source.Pos{File: name, Line: n.Line}.Errorf(
			"this is nested or expands past the limits (%d levels, %d MiB of aliases); name what repeats under define", maxDepth, maxExpanded>>20)
	}
	return docs[0], nil
}

// documents returns up to two documents that are not empty.
func documents(text string) ([]*yaml.Node, error) {
	var docs []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); len(docs) < 2; {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if root := doc.Content[0]; !isEmpty(root) {
			docs = append(docs, root)
		}
	}
	return docs, nil
}

// overspends walks n with its aliases expanded, and returns the node at which
// the budget or the depth runs out. via is the alias that is being expanded.
func overspends(n *yaml.Node, budget *int, depth int, via *yaml.Node) *yaml.Node {
	blame := n
	if via != nil {
		*budget -= 8 + len(n.Value)
		blame = via
	}
	if *budget < 0 || depth > maxDepth {
		return blame
	}
	if n.Kind == yaml.AliasNode {
		return overspends(n.Alias, budget, depth+1, blame)
	}
	for _, child := range n.Content {
		if bad := overspends(child, budget, depth+1, via); bad != nil {
			return bad
		}
	}
	return nil
}

// expandTabs replaces the tabs that indent lines, which YAML forbids. Where
// other lines are indented by spaces, the structure would depend on the width
// of a tab, and that is refused.
func expandTabs(name, text string) (string, error) {
	if !strings.Contains(text, "\t") {
		return text, nil
	}
	var out strings.Builder
	number, tabbed, spaced := 0, 0, 0
	for line := range strings.Lines(text) {
		number++
		body := strings.TrimLeft(line, " \t")
		indent := line[:len(line)-len(body)]
		if body != "" && body[0] != '\n' && body[0] != '#' {
			if tabbed == 0 && strings.Contains(indent, "\t") {
				tabbed = number
			}
			if spaced == 0 && strings.HasPrefix(indent, " ") {
				spaced = number
			}
		}
		out.WriteString(strings.ReplaceAll(indent, "\t", "  ")) // as wide as "- "
		out.WriteString(body)
	}
	if isJSON := strings.HasPrefix(strings.TrimSpace(text), "{"); tabbed > 0 && spaced > 0 && !isJSON {
		return "", source.Pos{File: name, Line: tabbed}.Errorf(
			"this line is indented with a tab and line %d with spaces; use spaces throughout", spaced)
	}
	return out.String(), nil
}
