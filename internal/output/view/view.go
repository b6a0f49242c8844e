// Package view arranges a result document for people: which rows and bounds to
// show, the sentences that sum it up, and the table for the terminal.
package view

import "github.com/fluidsim/fluidsim/results"

// Document is a judged document, as people are shown it.
type Document struct{ *results.Document }

// Of is the view of a document.
func Of(doc *results.Document) Document { return Document{doc} }
