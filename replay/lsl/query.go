package lsl

import (
	"bytes"
	"encoding/xml"
	"regexp"
	"strings"

	"github.com/antchfx/xpath"
)

// A query comes from any peer, so the work that it can ask for is bounded.
const (
	maxQuery = 4096   // bytes
	maxSteps = 200000 // between nodes, or bytes of their text
)

var (
	// These are XPath 2.0, which liblsl lacks too. Nested, they can fill the memory.
	laterFunction = regexp.MustCompile(`(replace|matches|string-join)\s*\(`)
	// An inlet that reconnects may quote the rate with any number of decimals.
	quotedRate = regexp.MustCompile(`(nominal_srate\s*=\s*)'([\d.]+)'`)
)

// node is an element of a stream's description, or its text.
type node struct {
	kind           xpath.NodeType
	name, text     string // text includes that of all descendants
	parent, first  *node
	previous, next *node
}

// parseTree returns the top element of XML that we have written ourselves.
func parseTree(document []byte) *node {
	root := &node{kind: xpath.RootNode}
	parent, last := root, (*node)(nil)
	add := func(n *node) {
		if n.parent, n.previous = parent, last; last == nil {
			parent.first = n
		} else {
			last.next = n
		}
		last = n
	}
	for decoder := xml.NewDecoder(bytes.NewReader(document)); ; {
		token, err := decoder.Token()
		if err != nil {
			return root.first
		}
		switch token := token.(type) {
		case xml.StartElement:
			add(&node{kind: xpath.ElementNode, name: token.Name.Local})
			parent, last = last, nil
		case xml.CharData:
			if parent != root {
				add(&node{kind: xpath.TextNode, text: string(token)})
			}
		case xml.EndElement:
			var text strings.Builder
			for child := parent.first; child != nil; child = child.next {
				text.WriteString(child.text)
			}
			parent.text = text.String()
			parent, last = parent.parent, parent
		}
	}
}

// matches evaluates an XPath 1.0 predicate at n. An empty one matches, and a malformed one does not.
func (n *node) matches(predicate string) (match bool) {
	if strings.TrimSpace(predicate) == "" {
		return true
	}
	if len(predicate) > maxQuery || laterFunction.MatchString(predicate) {
		return false
	}
	defer func() { _ = recover() }() // the library panics on operands of the wrong type
	expression, err := xpath.Compile("boolean(" + quotedRate.ReplaceAllString(predicate, "$1$2") + ")")
	if err != nil {
		return false
	}
	steps := maxSteps
	return expression.Evaluate(&navigator{n, &steps}) == true && steps > 0
}

// navigator walks a description for package xpath, until its steps run out.
type navigator struct {
	at    *node
	steps *int
}

func (v *navigator) move(to *node) bool {
	if *v.steps--; to == nil || *v.steps <= 0 {
		return false
	}
	v.at = to
	return true
}

func (v *navigator) Value() string {
	if *v.steps -= len(v.at.text); *v.steps <= 0 {
		return ""
	}
	return v.at.text
}

func (v *navigator) MoveToRoot() {
	for v.at.parent != nil {
		v.at = v.at.parent
	}
}

func (v *navigator) MoveTo(other xpath.NodeNavigator) bool {
	o, ok := other.(*navigator)
	return ok && v.move(o.at)
}

func (v *navigator) NodeType() xpath.NodeType  { return v.at.kind }
func (v *navigator) LocalName() string         { return v.at.name }
func (v *navigator) Prefix() string            { return "" }
func (v *navigator) Copy() xpath.NodeNavigator { return new(*v) }
func (v *navigator) MoveToNextAttribute() bool { return false }
func (v *navigator) MoveToParent() bool        { return v.move(v.at.parent) }
func (v *navigator) MoveToChild() bool         { return v.move(v.at.first) }
func (v *navigator) MoveToNext() bool          { return v.move(v.at.next) }
func (v *navigator) MoveToPrevious() bool      { return v.move(v.at.previous) }
func (v *navigator) MoveToFirst() bool         { return v.at.previous != nil && v.move(v.at.parent.first) }
