package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path"
	"time"
)

// archive is one folder of files. It records no owner and one fixed time, so
// that the same commit and compiler give the same bytes.
type archive struct {
	folder   string
	modified time.Time
	members  []member
}

type member struct {
	name string
	mode fs.FileMode
	data []byte
}

func (a archive) writeTarGz(w io.Writer) error {
	compressed := gzip.NewWriter(w)
	files := tar.NewWriter(compressed)
	for _, m := range a.members {
		header := &tar.Header{Name: path.Join(a.folder, m.name), Mode: int64(m.mode), Size: int64(len(m.data)), ModTime: a.modified}
		if err := files.WriteHeader(header); err != nil {
			return err
		}
		if _, err := files.Write(m.data); err != nil {
			return err
		}
	}
	return errors.Join(files.Close(), compressed.Close())
}

func (a archive) writeZip(w io.Writer) error {
	files := zip.NewWriter(w)
	for _, m := range a.members {
		header := &zip.FileHeader{Name: path.Join(a.folder, m.name), Method: zip.Deflate, Modified: a.modified}
		header.SetMode(m.mode)
		file, err := files.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.data); err != nil {
			return err
		}
	}
	return files.Close()
}
