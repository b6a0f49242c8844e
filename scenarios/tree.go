package scenarios

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

type valueKind int

const (
	// null is a value written as null or ~, and blank one that was left out.
	null valueKind = iota
	blank
	scalar
	list
	mapping
	// faulty is a value whose error has been reported.
	faulty
)

// value is a part of the file with its aliases and merge keys resolved. Scalars
// stay text, so that YAML's ideas of 010, 1e3 and no play no part.
type value struct {
	kind    valueKind
	at      position
	text    string
	items   []*value
	entries []entry
	// size counts the values within, with aliases written out.
	size int
	// anchored marks a value that an alias can refer to, and aliased one that some does.
	anchored, aliased bool
}

// entry is a key and its value. A map's own entries come before merged ones.
type entry struct {
	key, value *value
	// origin is the map in which the entry was written.
	origin *value
}

func newScalar(text string, at position) *value {
	// A long expression is as much work as several values.
	return &value{kind: scalar, at: at, text: text, size: 1 + min(len(text), units.MaxLength)/32}
}

// treeBuilder converts YAML nodes to values, within the limits.
type treeBuilder struct {
	*reader
	// anchors holds the finished values that aliases may share.
	anchors map[*yaml.Node]*value
	aliases int
	stopped bool
	isJSON  bool
}

// buildTree is nil if the document is past a limit.
func (r *reader) buildTree(root *yaml.Node) *value {
	isJSON := root.Style == yaml.FlowStyle && len(root.Content) > 0 && root.Content[0].Style == yaml.DoubleQuotedStyle
	b := treeBuilder{reader: r, anchors: map[*yaml.Node]*value{}, isJSON: isJSON}
	if tree := b.convert(root, 1); !b.stopped {
		return tree
	}
	return nil
}

func positionOf(n *yaml.Node) position { return position{n.Line, n.Column} }

func (b *treeBuilder) stop(at position, format string, args ...any) {
	if !b.stopped {
		b.errorAt(at, format, args...)
	}
	b.stopped = true
}

func (b *treeBuilder) convert(n *yaml.Node, depth int) *value {
	v := &value{kind: faulty, at: positionOf(n), size: 1}
	standardTags := []string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!map", "!!seq", "!!merge"}
	switch {
	case b.stopped:
	case depth > maxNesting:
		b.stop(v.at, "lists and maps are nested deeper than the limit of %d", maxNesting)
	case n.Kind == yaml.AliasNode:
		return b.follow(n, v)
	case n.Style&yaml.TaggedStyle != 0 && !slices.Contains(standardTags, n.Tag):
		b.errorAt(v.at, "the tag %.60q means nothing in a scenario; remove it, or put the text in quotes", n.Tag)
	case n.Kind == yaml.SequenceNode:
		b.fillList(v, n, depth)
	case n.Kind == yaml.MappingNode:
		b.fillMapping(v, n, depth)
	case n.Tag == "!!null" && n.Value == "":
		v.kind = blank
	case n.Tag == "!!null":
		v.kind, v.text = null, n.Value
	default:
		v = newScalar(strings.TrimSpace(n.Value), v.at)
	}
	if n.Anchor != "" {
		v.anchored, b.anchors[n] = true, v
	}
	return v
}

func (b *treeBuilder) follow(alias *yaml.Node, fallback *value) *value {
	target, finished := b.anchors[alias.Alias]
	if b.aliases++; b.aliases > maxAliases {
		b.stop(fallback.at, "the file has more than the limit of %d aliases", maxAliases)
	} else if !finished {
		b.stop(fallback.at, "the alias *%.60s is inside the value that it refers to", alias.Value)
	}
	if b.stopped {
		return fallback
	}
	target.aliased = true
	return target
}

func (b *treeBuilder) grow(v, part *value) {
	if v.size += part.size; v.size > maxValues {
		b.stop(v.at, "with its aliases written out, this has more than the limit of %d values", maxValues)
	}
}

func (b *treeBuilder) fillList(v *value, n *yaml.Node, depth int) {
	v.kind = list
	for _, child := range n.Content {
		if b.stopped {
			return
		}
		item := b.convert(child, depth+1)
		b.grow(v, item)
		v.items = append(v.items, item)
	}
	if !b.isJSON && b.splitsNumber(n) {
		v.kind = faulty
	}
}

func (b *treeBuilder) fillMapping(v *value, n *yaml.Node, depth int) {
	v.kind = mapping
	var merged []*value
	seen := map[string]position{}
	for i := 0; i+1 < len(n.Content) && !b.stopped; i += 2 {
		key, item := b.convert(n.Content[i], depth+1), b.convert(n.Content[i+1], depth+1)
		b.grow(v, key)
		b.grow(v, item)
		first, repeated := seen[key.text]
		switch {
		case key.kind == faulty:
		case i > 0 && item.kind == blank && continuesNumber(n.Content[i-1], n.Content[i]):
			b.reportComma(n.Content[i-1], n.Content[i])
			if last := len(v.entries) - 1; last >= 0 {
				v.entries[last].value = &value{kind: faulty, at: key.at}
			}
		case key.kind != scalar:
			b.errorAt(key.at, "a key must be a name or a number")
		case repeated:
			b.errorAt(key.at, "duplicate key %.60q, also on line %d; keep one", key.text, first.line)
		case n.Content[i].Tag == "!!merge":
			seen[key.text], merged = key.at, b.mergedMaps(key, item)
		default:
			seen[key.text] = key.at
			v.entries = append(v.entries, entry{key, item, v})
		}
	}
	for _, other := range merged {
		for _, e := range other.entries {
			if _, overridden := seen[e.key.text]; !overridden {
				seen[e.key.text], v.entries = e.key.at, append(v.entries, e)
			}
		}
	}
}

func (b *treeBuilder) mergedMaps(key, v *value) []*value {
	maps := []*value{v}
	if v.kind == list {
		maps = v.items
	}
	if b.stopped || slices.ContainsFunc(maps, func(m *value) bool { return m.kind != mapping }) {
		b.stop(key.at, "<< merges a map or a list of maps, such as <<: *defaults")
		return nil
	}
	return maps
}

// child is the item with this index, or the value of this key in any case; else nil.
func (v *value) child(step string) *value {
	for _, e := range v.entries {
		if canonical(e.key.text) == step {
			return e.value
		}
	}
	if i, isIndex := index(step); isIndex && i < len(v.items) {
		return v.items[i]
	}
	return nil
}

// describe says what a value is, for a message about what it should have been.
func (v *value) describe() string {
	switch v.kind {
	case list:
		return "a list"
	case mapping:
		return "a map"
	case scalar:
		return quote(v.text)
	}
	return "empty"
}
