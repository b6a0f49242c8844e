package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// WriteJSON writes the whole document.
func (d *Document) WriteJSON(w io.Writer) error {
	// Scripts should find empty lists and maps, not null.
	out := *d
	out.Points = append([]Point{}, d.Points...)
	for i := range out.Points {
		point := &out.Points[i]
		if point.Params == nil {
			point.Params = map[string]float64{}
		}
		if point.Rows == nil {
			point.Rows = []Row{}
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}

// WithoutReport is a shallow copy that leaves out the bulky Report.
func (d *Document) WithoutReport() *Document {
	brief := *d
	brief.Report = nil
	return &brief
}

// Read reads a document that WriteJSON wrote, in this or an earlier format, also
// after a shell has saved it as UTF-16. Keys that it does not know are ignored.
func Read(r io.Reader) (*Document, error) {
	data, err := io.ReadAll(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("not fluidsim results: the file is empty")
	}
	// A newer format may differ in every other respect, so its number is read first.
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, explain(err, data)
	}
	if head.Format > Format {
		return nil, fmt.Errorf("the results have format %d, and this fluidsim reads up to format %d; use a newer one", head.Format, Format)
	}
	var d Document
	if err := json.Unmarshal(data, &d); err != nil {
		return nil, explain(err, data)
	}
	if d.Format < 1 || d.Points == nil {
		return nil, errors.New(`not fluidsim results: they need "format" and "points"`)
	}
	if err := d.check(); err != nil {
		return nil, fmt.Errorf("damaged results: %w", err)
	}
	return &d, nil
}

// explain rewords an error of encoding/json, which speaks of Go's types.
func explain(err error, data []byte) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:syntax.Offset], []byte("\n"))
		return fmt.Errorf("damaged results, or not JSON: line %d: %w", line, err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return fmt.Errorf("damaged results: %q cannot be a JSON %s", wrong.Field, wrong.Value)
	}
	return errors.New("not fluidsim results: they are a JSON object")
}

// UnmarshalJSON takes a number that is left out to be absent, not zero.
func (r *Row) UnmarshalJSON(data []byte) error {
	type plain Row
	*r = NewRow(Row{}.Key())
	return json.Unmarshal(data, (*plain)(r))
}

// UnmarshalJSON takes a number that is left out to be absent, not zero.
func (b *Bound) UnmarshalJSON(data []byte) error {
	type plain Bound
	*b = Bound{Value: Absent(), Ratio: Absent()}
	return json.Unmarshal(data, (*plain)(b))
}

// check finds what would make a rendering fail or mislead.
func (d *Document) check() error {
	for i, point := range d.Points {
		for _, name := range d.Swept {
			if _, ok := point.Params[name]; !ok {
				return fmt.Errorf("point %d has no value for the swept parameter %q", i+1, name)
			}
		}
		for r, row := range point.Rows {
			if err := row.check(); err != nil {
				return fmt.Errorf("point %d, row %d: %w", i+1, r+1, err)
			}
		}
	}
	if d.Report == nil {
		return nil
	}
	if at := d.Report.Point; at < 0 || at >= max(1, len(d.Points)) {
		return fmt.Errorf("the report describes point %d of %d", at+1, len(d.Points))
	}
	if path := d.Report.Path; path != nil && len(path.Times) != len(path.Backlogs) {
		return fmt.Errorf("the sample path has %d times and %d backlogs", len(path.Times), len(path.Backlogs))
	}
	return nil
}

func (r Row) check() error {
	switch {
	case r.Metric == "":
		return errors.New("it names no metric")
	case levelOf(r.Key()).Present() && !r.Level.Present():
		return fmt.Errorf("%s needs a level", r.Metric)
	case r.Low > r.High:
		return fmt.Errorf("its interval runs from %g down to %g", r.Low, r.High)
	}
	for _, bound := range r.Bounds {
		if !slices.Contains([]Kind{Proven, Exact, Conjectured, Approximation}, bound.Kind) {
			return fmt.Errorf("bound %q has the unknown kind %q", bound.Name, bound.Kind)
		}
		if !slices.Contains([]Verdict{"", Holds, Tight, Exceeded, Missed}, bound.Verdict) {
			return fmt.Errorf("bound %q has the unknown verdict %q", bound.Name, bound.Verdict)
		}
	}
	return nil
}
