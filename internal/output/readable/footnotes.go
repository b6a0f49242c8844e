package readable

import (
	"fmt"
	"slices"
)

// Footnotes numbers the notes of a table, each once.
type Footnotes []string

// Mark keeps a note, and gives what to put after the thing that it is about.
func (f *Footnotes) Mark(note string) string {
	if note == "" {
		return ""
	}
	if !slices.Contains(*f, note) {
		*f = append(*f, note)
	}
	return fmt.Sprintf(" [%d]", slices.Index(*f, note)+1)
}

// Lines gives each note after its mark.
func (f Footnotes) Lines() []string {
	lines := make([]string, len(f))
	for i, note := range f {
		lines[i] = fmt.Sprintf("[%d] %s", i+1, note)
	}
	return lines
}
