package view

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

const (
	tableWidth = 100
	indent     = "  "
	// maxListed is the most lines of one kind that a brief table lists.
	maxListed = 10
)

// WriteTable writes a judged document for a person to read, in 100 columns. By
// default it shows the leading bounds of each row, and of many flows those with
// the largest values. With all, it shows everything, and why bounds were skipped.
func (d Document) WriteTable(w io.Writer, all bool) error {
	t := &table{Document: d, all: all}
	t.writeHead()
	sections := t.sections()
	t.numbered = slices.ContainsFunc(sections, func(s section) bool { return !t.fits(s) })
	if t.numbered || t.all && t.describeRuns() != "" {
		t.writePoints()
	}
	for _, s := range sections {
		t.writeSection(s)
	}
	t.writeUnbounded(sections)
	t.writeNotes()
	t.writeTargets()
	t.list("Contradictions", t.Contradictions())
	t.writeFoot()
	_, err := io.WriteString(w, t.text.String())
	return err
}

// table is a rendering in progress.
type table struct {
	Document
	all  bool
	text strings.Builder
	// numbered tables refer to points by number, as their parameters need too much room.
	numbered bool
	notes    readable.Footnotes
	// abridged is set once something has been left out that all would show.
	abridged bool
}

func (t *table) line(text string) { t.text.WriteString(strings.TrimRight(text, " ") + "\n") }

// paragraph wraps text after a lead, and indents its further lines.
func (t *table) paragraph(lead, text string) {
	hanging := strings.Repeat(" ", readable.Width(lead))
	for _, line := range readable.Wrap(text, tableWidth-len(hanging)) {
		t.line(lead + line)
		lead = hanging
	}
}

// list writes items under a heading, if there are any.
func (t *table) list(heading string, items []string) {
	if len(items) == 0 {
		return
	}
	t.line("")
	t.line(heading)
	for i, item := range items {
		if i == maxListed && !t.all {
			t.line(fmt.Sprintf("%s… and %d more", indent, len(items)-i))
			t.abridged = true
			break
		}
		t.paragraph(indent+"- ", item)
	}
}

// writeUnbounded names the metrics that a table of bounds alone has nothing on.
func (t *table) writeUnbounded(sections []section) {
	var names []string
	for _, point := range t.Selected().Points {
		for _, row := range point.Rows {
			shown := slices.ContainsFunc(sections, func(s section) bool { return s.metric == row.Metric })
			if point.Run == nil && !shown && !slices.Contains(names, string(row.Metric)) {
				names = append(names, string(row.Metric))
			}
		}
	}
	if len(names) > 0 && len(sections) > 0 {
		t.line("")
		t.paragraph("", "No bound applies to "+strings.Join(names, ", ")+".")
	}
}

func (t *table) writeNotes() {
	if len(t.notes) > 0 {
		t.line("")
	}
	for _, note := range t.notes.Lines() {
		mark, text, _ := strings.Cut(note, " ")
		t.paragraph(mark+" ", text)
	}
	var incomplete []string
	for _, point := range t.Points {
		if notStarted(point) {
			incomplete = append(incomplete, t.at(point)+"not started")
		} else if point.Run != nil && !point.Run.Complete {
			incomplete = append(incomplete, t.at(point)+"stopped after "+readable.Count(point.Run.Replications, "replication"))
		}
	}
	t.list("Incomplete", incomplete)
	t.list("Warnings", t.Warnings())
}

func notStarted(p results.Point) bool {
	return p.Run != nil && !p.Run.Complete && p.Run.Replications == 0
}

func (t *table) writeTargets() {
	var items []string
	for _, target := range t.TargetsByUrgency() {
		point := t.Points[target.Point]
		item := fmt.Sprintf("%s%s: %s", t.at(point), target.Outcome, t.DescribeTarget(point, target.Target))
		if target.Note != "" {
			item += ": " + readable.Line(target.Note)
		}
		items = append(items, item)
	}
	t.list("Targets", items)
}

func (t *table) writeFoot() {
	summary := t.Summary()
	if len(summary) > 0 || t.abridged {
		t.line("")
	}
	t.paragraph("", strings.Join(summary, " "))
	if t.abridged {
		t.line("--all shows every row and bound, and why the others do not apply.")
	}
}
