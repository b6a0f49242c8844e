package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// WriteJSON writes the whole document.
func (d *Document) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d)
}

// WithoutReport is a shallow copy that leaves out the bulky Report.
func (d *Document) WithoutReport() *Document {
	brief := *d
	brief.Report = nil
	return &brief
}

// Read reads a document that WriteJSON wrote, in this or an earlier format.
func Read(r io.Reader) (*Document, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	var d Document
	if err := json.Unmarshal(data, &d); err != nil {
		return nil, err
	}
	if d.Format > Format {
		return nil, fmt.Errorf("format %d is newer than this fluidsim reads", d.Format)
	}
	if d.Format < 1 {
		return nil, errors.New("not fluidsim results")
	}
	return &d, nil
}
