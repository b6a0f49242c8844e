package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/results"
)

const (
	resultsJSON = "results.json"
	resultsCSV  = "results.csv"
)

// resultFiles stand for a finished study, and must not outlive it.
var resultFiles = []string{resultsJSON, resultsCSV, "report.html"}

// SaveResults writes results.csv and then results.json, whose presence marks both as written.
func (f *Folder) SaveResults(doc *results.Document) error {
	if err := atomicfile.Write(filepath.Join(f.Dir, resultsCSV), 0o666, doc.WriteCSV); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(f.Dir, resultsJSON), 0o666, doc.WriteJSON)
}

// LoadResults reads the results in a folder, which need hold nothing else.
func LoadResults(dir string) (*results.Document, error) {
	if err := refuseFile(dir); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, resultsJSON)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, refusef("%s is missing; 'run --out' writes it, or 'merge' after a run in shards", path)
	}
	if err != nil {
		return nil, err
	}
	if err := refuseNewer(path, data, results.Format); err != nil {
		return nil, err
	}
	doc, err := results.Read(bytes.NewReader(data))
	if err != nil {
		return nil, &DamagedError{path, err.Error()}
	}
	return doc, nil
}

// RemoveResults removes the results and the report, if there are any.
func (f *Folder) RemoveResults() error {
	for _, name := range resultFiles {
		if err := os.Remove(filepath.Join(f.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (f *Folder) hasResults() bool {
	for _, name := range resultFiles {
		if _, err := os.Lstat(filepath.Join(f.Dir, name)); err == nil {
			return true
		}
	}
	return false
}

func (f *Folder) refuseNewerResults() error {
	path := filepath.Join(f.Dir, resultsJSON)
	data, _ := os.ReadFile(path) // what cannot be read has no format to refuse
	return refuseNewer(path, data, results.Format)
}
