package traces

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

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
	// ahead holds the lines that were read in search of a closing quote.
	ahead []line
	// err is what ended the lines: io.EOF, or io.ErrUnexpectedEOF for gzip that was cut short.
	err error
}

func newLineReader(r io.Reader) *lineReader {
	return &lineReader{text: bufio.NewReaderSize(textfile.NewReader(r), maxLineBytes)}
}

// next gives a quoted cell of several lines as one, with spaces for the breaks.
func (r *lineReader) next() (line, bool) {
	for {
		l, ok := r.peek(0)
		if !ok {
			return l, false
		}
		taken := 1
		if _, isComment := cutComment(l.text); !isComment && endsInQuote(l.text) {
			l.text, taken = r.closeQuotes(l.text)
		}
		if r.ahead = slices.Delete(r.ahead, 0, taken); !isBlank(l.text) {
			return l, true
		}
	}
}

// closeQuotes joins the lines up to a quote that ends a field. If there is none soon, the first
// quote was a stray one, and must not swallow the records after it.
func (r *lineReader) closeQuotes(first string) (text string, taken int) {
	const mostLines = 100
	lines, length := []string{first}, len(first)
	for len(lines) < mostLines && length < maxLineBytes {
		l, ok := r.peek(len(lines))
		if !ok {
			break
		}
		lines, length = append(lines, l.text), length+len(l.text)
		_, rest := cutQuoted(`" ` + l.text)
		switch {
		case len(rest) > len(l.text): // the cell goes on
		case rest != "" && !strings.Contains(fieldEnds, rest[:1]):
			return first, 1
		case !endsInQuote(rest):
			return strings.Join(lines, " "), len(lines)
		}
	}
	return first, 1
}

// peek gives the line that is so many after the next.
func (r *lineReader) peek(skipped int) (line, bool) {
	for r.err == nil && len(r.ahead) <= skipped {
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
		r.ahead = append(r.ahead, line{r.number, string(data)})
	}
	if skipped >= len(r.ahead) {
		return line{}, false
	}
	return r.ahead[skipped], true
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
