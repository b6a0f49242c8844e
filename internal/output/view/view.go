// Package view arranges a result document for people: which rows and bounds to
// show, the sentences that sum it up, and the table for the terminal.
package view

import (
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// Document is a judged document, as people are shown it.
type Document struct {
	*results.Document
	// Only limits the rows that are shown. Targets and summaries are about the whole.
	Only Selection
}

// Of is the view of a document.
func Of(doc *results.Document) Document { return Document{Document: doc} }

// Shown is the units in which the document's values are written.
func (d Document) Shown() readable.Units { return readable.Units{Any: d.Units, Bytes: d.Bytes} }

// ParamUnit is the unit in which a parameter is written.
func (d Document) ParamUnit(name string) units.Dimension {
	return d.Shown().OfParam(d.ParamUnits[name])
}
