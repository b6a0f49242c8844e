// Package textfile turns text as people save it into clean UTF-8.
//
// It reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and takes
// any byte that is not UTF-8 to be Windows-1252. Line ends become "\n", no-break
// and other fixed-width spaces become plain ones, and invisible marks are dropped.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrBinary is the error for data that is not text.
var ErrBinary = errors.New("this is not a text file: it holds a zero byte")

// ReadFile reads a file of at most limit bytes, undecoded. Its errors do not name the file.
func ReadFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if err != nil {
		return nil, withoutPath(err)
	}
	return data, CheckSize(data, limit)
}

// CheckSize refuses data of more than limit bytes, a whole number of MiB.
func CheckSize(data []byte, limit int) error {
	if len(data) > limit {
		return fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	return nil
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Decode is the clean text of a whole file.
func Decode(data []byte) (string, error) {
	text, err := io.ReadAll(NewReader(bytes.NewReader(data)))
	return string(text), err
}

// Guessed is what to tell a user at the place that FirstGuess gives.
const Guessed = "this is not UTF-8, so it is read as Windows-1252; if names look wrong, save the file as UTF-8"

// FirstGuess finds, in the decoded text, the first letter that was taken to be
// Windows-1252. A file does not say which code page it is in.
func FirstGuess(data []byte) (offset int, found bool) {
	if utf8.Valid(data) || wideEncoding(data[:min(len(data), sniffed)]) != nil {
		return 0, false
	}
	for {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size == 1 {
			before, _ := Decode(data[:offset])
			return len(before), true
		}
		offset += size
	}
}

// Position is the line and column, from 1, of a byte offset in a text.
func Position(text string, offset int) (line, column int) {
	before := text[:max(0, min(offset, len(text)))]
	return strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:]) + 1
}

// NewReader yields the clean text of a stream of any length.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	// A read error is reported again by the first Read.
	head, err := buffered.Peek(sniffed)
	r = buffered
	if err != nil && !errors.Is(err, io.EOF) {
		r = io.MultiReader(buffered, failingReader{err})
	}
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	return transform.NewReader(r, &cleaner{})
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

const sniffed = 256

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or else by the
// zero bytes that they put in ASCII text. It is nil for one byte per letter.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [4]int
	for i, b := range head {
		if b == 0 {
			zeros[i%4]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	even, odd, many := zeros[0]+zeros[2], zeros[1]+zeros[3], len(head)/4
	padded := func(letter int) bool { return zeros[letter] == 0 && min(zeros[1], zeros[2], zeros[3-letter]) > many/2 }
	switch {
	case starts("\xff\xfe\x00\x00"), padded(0):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"), padded(3):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), odd > many && even <= odd/16:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case starts("\xfe\xff"), even > many && odd <= even/16:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// cleaner is the transform from UTF-8 or Windows-1252 to clean UTF-8.
type cleaner struct{ afterReturn bool }

func (c *cleaner) Reset() { *c = cleaner{} }

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		if b := src[read]; ' ' <= b && b < utf8.RuneSelf {
			dst[written], c.afterReturn = b, false
			written, read = written+1, read+1
			continue
		}
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if r == 0 {
			return written, read, ErrBinary
		}
		if clean, keep := c.clean(r); keep {
			written += utf8.EncodeRune(dst[written:], clean)
		}
		read += size
	}
	return written, read, nil
}

func (c *cleaner) clean(r rune) (clean rune, keep bool) {
	const byteOrderMark, zeroWidthSpace, wordJoiner, dosEndOfFile = '\ufeff', '\u200b', '\u2060', '\x1a'
	afterReturn := c.afterReturn
	c.afterReturn = r == '\r'
	switch r {
	case '\n':
		return r, !afterReturn
	case '\r', '\u0085', '\u2028', '\u2029':
		return '\n', true
	case byteOrderMark, zeroWidthSpace, wordJoiner, dosEndOfFile, '\u200e', '\u200f':
		return 0, false
	}
	if unicode.Is(unicode.Zs, r) {
		return ' ', true
	}
	return r, true
}
