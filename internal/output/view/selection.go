package view

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// Selection is the rows at some nodes and of some flows. An empty list limits nothing.
type Selection struct{ Nodes, Flows []string }

// IsAll reports whether no row is left out.
func (s Selection) IsAll() bool { return len(s.Nodes)+len(s.Flows) == 0 }

func (s Selection) has(key metrics.Key) bool {
	return (len(s.Nodes) == 0 || slices.Contains(s.Nodes, key.Node)) && (len(s.Flows) == 0 || slices.Contains(s.Flows, key.Flow))
}

// Check says which names none of the keys has, or that no key is selected.
func (s Selection) Check(keys []metrics.Key) error {
	nodes, flows := map[string]bool{}, map[string]bool{}
	for _, key := range keys {
		nodes[key.Node], flows[key.Flow] = true, true
	}
	var faults []error
	check := func(noun string, names []string, known map[string]bool) {
		delete(known, "")
		for _, name := range names {
			if !known[name] {
				faults = append(faults, fmt.Errorf("no row is about a %s %q%s", noun, name, spelling.Hint(name, noun+"s", slices.Sorted(maps.Keys(known)))))
			}
		}
	}
	check("node", s.Nodes, nodes)
	check("flow", s.Flows, flows)
	if len(faults) == 0 && !s.IsAll() && !slices.ContainsFunc(keys, s.has) {
		return errors.New("none of these flows has a row at one of these nodes")
	}
	return errors.Join(faults...)
}

// Select is the view of some rows of a document.
func Select(doc *results.Document, only Selection) (Document, error) {
	var keys []metrics.Key
	for _, point := range doc.Points {
		for _, row := range point.Rows {
			keys = append(keys, row.Key())
		}
	}
	return Document{doc, only}, only.Check(keys)
}

// Selected is a copy of the document with only the selected rows.
func (d Document) Selected() *results.Document {
	doc := *d.Document
	doc.Points = slices.Clone(doc.Points)
	for i, point := range doc.Points {
		doc.Points[i].Rows = slices.DeleteFunc(slices.Clone(point.Rows), func(r results.Row) bool { return !d.Only.has(r.Key()) })
	}
	return &doc
}
