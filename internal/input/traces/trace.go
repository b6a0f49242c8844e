// Package traces reads recorded traffic, from delimited text or packet
// captures, and fits token buckets to it.
package traces

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// Options say how to read a trace. The zero value detects what it can.
type Options struct {
	// TimeColumn and SizeColumn are a number from 1, or a name in the header.
	TimeColumn, SizeColumn string
	// TimeUnit and SizeUnit are units such as "ms" and "bit". They default to
	// what the header says, and then to seconds and bytes. SizeUnit may be a rate.
	TimeUnit, SizeUnit string
	// Packet, if positive, is the size in bits of every record.
	Packet float64
	// Gaps is "before" or "after" if the times are the gaps on that side of each record, or "none".
	Gaps string
	// Spread is "before" or "after" if each size flows evenly over the interval on that side of its time.
	Spread string
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string
	// Where holds conditions COLUMN=VALUE. A record must meet one for each column that they name.
	Where []string
	// InScenario makes messages name a scenario's keys (time_column) in place
	// of the flags of fit (--time-column).
	InScenario bool
}

// The words of Gaps and Spread.
const (
	before = "before"
	after  = "after"
	none   = "none"
)

func (o Options) check() error {
	for _, choice := range []struct {
		flag, given string
		words       []string
	}{
		{"gaps", o.Gaps, []string{before, after, none}}, {"spread", o.Spread, []string{before, after}},
		{"date-order", o.DateOrder, []string{"dmy", "mdy", "ymd"}},
	} {
		if choice.given != "" && !slices.Contains(choice.words, choice.given) {
			return fmt.Errorf("%s is %q, and must be %s", o.name(choice.flag), choice.given, strings.Join(choice.words, " or "))
		}
	}
	for _, condition := range o.Where {
		if _, _, ok := cutCondition(condition); !ok {
			return fmt.Errorf("%s is %q, and must be COLUMN=VALUE, such as 1=+", o.name("where"), condition)
		}
	}
	return nil
}

// dateOrder is 0 if none is given.
func (o Options) dateOrder() dateOrder {
	return map[string]dateOrder{"dmy": dmy, "mdy": mdy, "ymd": ymd}[o.DateOrder]
}

// name is what the user calls the option that has this flag.
func (o Options) name(flag string) string {
	if o.InScenario {
		return strings.ReplaceAll(flag, "-", "_")
	}
	return "--" + flag
}

// Trace is at least two records that span some time.
type Trace struct {
	// Times are seconds since the first record, in order, and Sizes are bits.
	Times, Sizes []float64
	// Fluid says that each size flows evenly until the next time, and is no batch.
	// The last record then has the size 0, and only marks the end.
	Fluid bool
	// Format says how the file was understood.
	Format string
	// Warnings name what was left out or looks wrong.
	Warnings []string
}

// Read reads the trace in a file. Every error is the input's fault, and names the file.
func Read(path string, options Options) (*Trace, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, inFile(path, err)
	}
	defer func() { _ = file.Close() }()
	var size int64
	if info, err := file.Stat(); err == nil {
		size = info.Size()
	}
	trace, err := decode(file, size, options)
	if err != nil {
		return nil, inFile(path, err)
	}
	return trace, nil
}

// decode reads a trace of any format. The size, if known, lets it refuse a large file unread.
func decode(file io.Reader, size int64, options Options) (*Trace, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	in, err := openInput(file)
	if err != nil {
		return nil, err
	}
	if format := foreignFormat(in.start()); format != "" {
		return nil, fmt.Errorf("the file is %s, which is not read; unpack or convert it to text, pcap or pcapng, plain or gzipped", format)
	}
	capture := captureFormat(in.start())
	if capture != "" {
		in.limit = captureLimit
	}
	if err := in.limit.check(size, size); err != nil {
		return nil, err
	}
	var r *recording
	if capture != "" {
		r, err = readCapture(in, capture, options)
	} else {
		r, err = readText(in, options)
	}
	if err != nil {
		return nil, err
	}
	if len(options.Where) > 0 {
		r.Format += ", where " + strings.Join(options.Where, " and ")
	}
	if in.gzipped {
		r.Format = "gzipped " + r.Format
	}
	return r.finish()
}

// lineError is a fault in one line of a text trace.
type lineError struct {
	error
	line int
}

func inFile(path string, err error) error {
	if at, ok := errors.AsType[lineError](err); ok {
		return fmt.Errorf("%s:%d: %w", path, at.line, at.error)
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
