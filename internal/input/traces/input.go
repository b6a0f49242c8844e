package traces

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
)

// The limits, all far above real use.
const (
	maxRecords   = 50_000_000
	maxLineBytes = 1 << 20
	// Up to freeExpansion bytes, a gzip file may expand by any factor.
	freeExpansion = 2 << 20
)

// sizeLimit caps a file's contents, and the factor by which gzip may expand to
// them. The factor stops a decompression bomb long before the cap would.
type sizeLimit struct {
	bytes, expansion int64
}

var (
	textLimit = sizeLimit{4 << 30, 200}
	// Captures hold payloads, which test traffic fills with zeros.
	captureLimit = sizeLimit{128 << 30, 800}
)

type limitError struct{ error }

func (l sizeLimit) check(contents, stored int64) error {
	if contents > l.bytes {
		return limitError{fmt.Errorf("the contents are larger than the limit of %d GiB; use a part of the trace", l.bytes>>30)}
	}
	if contents > freeExpansion && contents > l.expansion*stored {
		return limitError{fmt.Errorf("the decompressed size passes the limit of %d times the compressed size; if the file is genuine, decompress it first", l.expansion)}
	}
	return nil
}

// input is a file's contents, decompressed, and held to a limit.
type input struct {
	contents *bufio.Reader
	stored   *countingReader
	read     int64
	limit    sizeLimit
	gzipped  bool
}

func openInput(file io.Reader) (*input, error) {
	const bufferSize = 64 << 10
	in := &input{stored: &countingReader{Reader: file}, limit: textLimit}
	in.contents = bufio.NewReaderSize(in.stored, 4<<10)
	if bytes.HasPrefix(in.start(), []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(in.contents)
		if err != nil {
			return nil, fmt.Errorf("the gzip header is damaged or cut short: %w", err)
		}
		in.contents, in.gzipped = bufio.NewReaderSize(unzipped, bufferSize), true
	} else {
		in.contents = bufio.NewReaderSize(in.contents, bufferSize)
	}
	return in, nil
}

// start is the first bytes of the contents. An error here comes again on reading.
func (in *input) start() []byte {
	start, _ := in.contents.Peek(512)
	return start
}

func (in *input) Read(p []byte) (int, error) {
	if err := in.limit.check(in.read, in.stored.count); err != nil {
		return 0, err
	}
	n, err := in.contents.Read(p)
	in.read += int64(n)
	return n, err
}

type countingReader struct {
	io.Reader
	count int64
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count += int64(n)
	return n, err
}

// foreignFormat names a container that cannot be read, or is "".
func foreignFormat(start []byte) string {
	for magic, format := range map[string]string{
		"PK\x03\x04": "a zip archive or a spreadsheet", "\xd0\xcf\x11\xe0": "a spreadsheet",
		"\xfd7zXZ": "compressed with xz", "\x28\xb5\x2f\xfd": "compressed with zstd",
		"\x1f\x8b": "gzipped twice", "\x04\x22\x4d\x18": "compressed with lz4", "\x02\x21\x4c\x18": "compressed with lz4",
		"\x1f\x9d": "compressed with compress (.Z)", "LZIP\x01": "compressed with lzip", "\x5d\x00\x00": "compressed with lzma",
		"\x89LZO": "compressed with lzop", "\xff\x06\x00\x00sNaPpY": "compressed with snappy", "\x50\x2a\x4d\x18": "compressed with zstd or lz4",
		"7z\xbc\xaf": "a 7z archive", "Rar!\x1a": "a RAR archive", "PAR1\x15": "a Parquet table",
		"snoop\x00": "a capture of snoop", "GMBU\x00": "a capture of Network Monitor", "GMBU\x01": "a capture of Network Monitor",
	} {
		if bytes.HasPrefix(start, []byte(magic)) {
			return format
		}
	}
	switch at := func(offset int, magic string) bool {
		return len(start) > offset && bytes.HasPrefix(start[offset:], []byte(magic))
	}; {
	case at(0, "BZh") && at(4, "1AY"):
		return "compressed with bzip2"
	case at(257, "ustar\x00"), at(257, "ustar  \x00"):
		return "a tar archive"
	}
	return ""
}
