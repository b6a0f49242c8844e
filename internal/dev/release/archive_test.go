package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
	"testing/fstest"
)

func TestZipHoldsTheManualInOneFolder(t *testing.T) {
	manual, err := readManual(fstest.MapFS{
		"README.md": {}, "docs/pictures/a.svg": {Data: []byte("<svg/>")}, "docs/docs_test.go": {}, "go.mod": {},
		"results/figures/b.svg": {}, "results/csv.go": {}, "scenarios/schema.json": {},
	})
	if err != nil {
		t.Fatal(err)
	}
	var packed bytes.Buffer
	if err := (archive{folder: "top", members: manual}).writeZip(&packed); err != nil {
		t.Fatal(err)
	}
	files, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := fs.ReadFile(files, "top/docs/pictures/a.svg"); string(data) != "<svg/>" || len(files.File) != 4 {
		t.Errorf("%d files; the picture is %q, %v", len(files.File), data, err)
	}
}
