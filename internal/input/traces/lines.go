package traces

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/fluidsim/fluidsim/internal/input/textfile"
)

// line is a line of text that is not blank.
type line struct {
	number int
	text   string
}

// lineReader yields the lines of a text in any encoding.
type lineReader struct {
	text   *bufio.Reader
	number int
	// err is what ended the lines: io.EOF, or io.ErrUnexpectedEOF for gzip that was cut short.
	err error
}

func newLineReader(r io.Reader) *lineReader {
	return &lineReader{text: bufio.NewReaderSize(textfile.NewReader(r), maxLineBytes)}
}

func (r *lineReader) next() (line, bool) {
	for r.err == nil {
		var data []byte
		data, r.err = r.text.ReadSlice('\n')
		r.number++
		switch {
		case r.err == nil:
			data = data[:len(data)-1]
		case errors.Is(r.err, bufio.ErrBufferFull):
			r.err = lineError{fmt.Errorf("the line is longer than the limit of %d MiB", maxLineBytes>>20), r.number}
			continue
		case errors.Is(r.err, textfile.ErrBinary):
			r.err = errors.New("this is not text, pcap or pcapng: it holds a zero byte")
			continue
		case !errors.Is(r.err, io.EOF):
			// The line may have lost its last digits.
			continue
		}
		if text := string(data); !isBlank(text) {
			return line{r.number, text}, true
		}
	}
	return line{}, false
}

// sample reads enough lines to show the table's shape.
func (r *lineReader) sample() []line {
	const enoughLines, enoughBytes = 1000, 1 << 20
	var sample []line
	for lines, bytes := 0, 0; lines < enoughLines && bytes < enoughBytes; {
		l, ok := r.next()
		if !ok {
			break
		}
		sample, bytes = append(sample, l), bytes+len(l.text)
		if _, isComment := cutComment(l.text); !isComment {
			lines++
		}
	}
	return sample
}

// failure is the error that ended the lines, unless those before it can be used.
func (r *lineReader) failure() error {
	if errors.Is(r.err, io.EOF) || errors.Is(r.err, io.ErrUnexpectedEOF) {
		return nil
	}
	return r.err
}
