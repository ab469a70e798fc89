package syntax

import (
	"sync"

	"github.com/expr-lang/expr/ast"
)

// mostTrees keeps the trees of a large matrix of formulas to some tens of megabytes.
const mostTrees = 50_000

// Trees lowers formulas, and parses each text once however often it is lowered.
// It is safe for concurrent use. A nil *Trees keeps nothing.
type Trees struct {
	mu     sync.RWMutex
	parsed map[string]ast.Node
}

func (trees *Trees) parse(text string) (ast.Node, error) {
	if trees == nil {
		return parse(text)
	}
	trees.mu.RLock()
	tree := trees.parsed[text]
	trees.mu.RUnlock()
	if tree != nil {
		return tree, nil
	}
	tree, err := parse(text)
	if _, number := tree.(*ast.FloatNode); err != nil || number { // a number is read as fast as it is found
		return tree, err
	}
	trees.mu.Lock()
	defer trees.mu.Unlock()
	if trees.parsed == nil {
		trees.parsed = map[string]ast.Node{}
	}
	if len(trees.parsed) < mostTrees {
		trees.parsed[text] = tree
	}
	return tree, nil
}
