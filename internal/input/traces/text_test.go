package traces

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// Every spelling below holds these records.
var (
	wantTimes = []float64{0, 0.25, 1.000001}
	wantSizes = []float64{8 * 1500, 8 * 64, 8 * 9000}
)

type spelling struct {
	name, text string
	options    Options
}

var spellings = []spelling{
	{name: "spaces", text: "0 1500\n0.25 64\n1.000001 9000\n"},
	{name: "padded, no last newline", text: "  5.0   1500 \n  5.25    64 \n  6.000001\t9000"},
	{name: "aligned with tabs", text: "0\t\t1500\n0.25\t\t64\n1.000001\t9000\n"},
	{name: "commas and spaces", text: "0, 1500\n0.25, 64\n1.000001 , 9000\n"},
	{name: "quoted", text: "\"time\",\"size\"\n\"0\",\"1,500\"\n\"0.25\",\"64\"\n\"1.000001\",\"9,000\"\n"},
	{name: "decimal commas", text: "Zeit;Größe\n0;1.500\n0,25;64\n1,000001;9.000\n;\n"},
	{name: "decimal commas and spaces", text: "0 1500\n0,25 64\n1,000001 9000\n"},
	{name: "thousands and tabs", text: "1,700,000,000.0\t1,500\n1,700,000,000.25\t64\n1,700,000,001.000001\t9 000\n"},
	{name: "CRLF and a byte-order mark", text: "\ufeff0,1500\r\n0.25,64\r\n\r\n1.000001,9000\r\n"},
	{name: "old Mac", text: "0,1500\r0.25,64\r1.000001,9000\r"},
	{name: "comments", text: "# a\n% b\n0 1500 # first\n// c\n0.25 64\n1.000001 9000\n"},
	{name: "title", text: "Capture of 3 May\nPackets: 3\n\ntime (s) size (bytes)\n---\n0 1500\n0.25 64\n1.000001 9000\n"},
	{name: "Excel's separator line", text: "sep=;\nt;len\n0;1500\n0,25;64\n1,000001;9000\n"},
	{name: "size first", text: "bytes,timestamp\n1500,0\n64,0.25\n9000,1.000001\n"},
	{name: "header in a comment", text: "% n | X | timestamp | size (Bytes)\n% more\n0 0. 0 1500\n1 0. 0.25 64\n2 0. 1.000001 9000\n"},
	{name: "joined files", text: "time,size\n0,1500\ntime,size\n0.25,64\n1.000001,9000\n"},
	{name: "a column of text", text: "0 udp 1500\n0.25 tcp 64\n1.000001 tcp 9000\n"},
	{name: "optional last column", text: "time,size,note\n0,1500,\n0.25,64,late\n1.000001,9000\n"},
	{name: "Wireshark", text: `"No.","Time","Source","Length","Info"` + "\n" + `"1","0.000000","10.0.0.1","1500","a, ""b"" 1 2 3"` + "\n" +
		`"2","0.250000","10.0.0.2","64","c"` + "\n" + `"3","1.000001","10.0.0.1","9000",""` + "\n"},
	{name: "units in the header", text: "time_ms,sizeBits\n0,12000\n250,512\n1000.001,72000\n"},
	{name: "out of order", text: "1.000001 9000\n0 1500\n0.25 64\n"},
	{name: "negative times", text: "-0.5 1500\n-0.25 64\n0.500001 9000\n"},
	{name: "exponents", text: "1.7e9 1.5e3\n1.70000000025e9 64\n1.700000001000001E+09 9e+03\n"},
	{name: "epoch", text: "1700000000.999999 1500\n1700000001.249999 64\n1700000002 9000\n"},
	{name: "ISO 8601 with zones", text: "2024-02-29T23:59:59.5Z,1500\n2024-03-01T00:59:59.75+01:00,64\n2024-02-29T19:00:00.500001-0500,9000\n"},
	{name: "ISO 8601 split at spaces", text: "2024-03-01 10:00:00 1500\n2024-03-01 10:00:00,25 64\n2024-03-01 10:00:01.000001 9000\n"},
	{name: "ISO 8601, basic", text: "1500;20240301T100000Z\n64;20240301T100000.25Z\n9000;20240301T100001.000001Z\n"},
	{name: "times of day", text: "10:59:59.000000 1500\n10:59:59.250000 64\n11:00:00.000001 9000\n"},
	{"epoch nanoseconds", "1700000000000000001 1500\n1700000000250000001 64\n1700000001000001001 9000\n", Options{TimeUnit: "ns"}},
	{"columns by number", "7 1500 0 a b\n8 64 0.25\n9 9000 1.000001\n", Options{TimeColumn: "3", SizeColumn: "2"}},
	{"columns by name", "a,Sent (s),c\n1.5,0,1\n0.064,0.25,2\n9,1.000001,3\n", Options{TimeColumn: "sent", SizeColumn: "A", SizeUnit: "kB"}},
}

func decodeBytes(data []byte, o Options) (*Trace, error) {
	return decode(bytes.NewReader(data), int64(len(data)), o)
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

func checkRecords(t *testing.T, trace *Trace, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(1, b) }
	if !slices.EqualFunc(trace.Times, wantTimes, near) || !slices.EqualFunc(trace.Sizes, wantSizes, near) {
		t.Errorf("read as %s: times %v, sizes %v", trace.Format, trace.Times, trace.Sizes)
	}
}

func TestEverySpellingGivesTheSameRecords(t *testing.T) {
	for _, s := range spellings {
		t.Run(s.name, func(t *testing.T) {
			wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(s.text))
			for _, data := range [][]byte{[]byte(s.text), wide, gzipped([]byte(s.text)), gzipped(wide)} {
				trace, err := decodeBytes(data, s.options)
				checkRecords(t, trace, err)
			}
		})
	}
}

func TestTimesOnly(t *testing.T) {
	for text, unit := range map[string]string{"0\n250\n250\n": "ms", "Zeit\n1,5\n1,75\n1,75\n": ""} {
		trace, err := decodeBytes([]byte(text), Options{Packet: 100, TimeUnit: unit})
		if err != nil || !slices.Equal(trace.Times, []float64{0, 0.25, 0.25}) || trace.Volume() != 300 {
			t.Errorf("%q: %v, %v", text, trace, err)
		}
	}
}

var refusals = []struct {
	text    string
	options Options
	want    string
}{
	{"", Options{}, "trace: the file is empty"},
	{"time,size\n", Options{}, "trace:1: no records"},
	{"0 1\n", Options{}, "at least two records"},
	{"1 1\n1 2\n", Options{}, "the same time"},
	{"0 0\n1 0\n", Options{}, "every size is 0"},
	{"0\n1\n", Options{}, "--packet"},
	{"0\n1\n", Options{InScenario: true}, "with packet"},
	{"0,5\n1,5\n", Options{Packet: 8}, "decimal commas"},
	{"1 0.5 10\n2 0.7 20\n", Options{}, "--time-column and --size-column:\n  column  1  2    3\n          1  0.5  10"},
	{"time,a,b\n0,1,2\n1,1,2\n", Options{}, "--size-column"},
	{"1500 0.1\n64 0.2\n", Options{}, "--time-column"},
	{"time,size (kb)\n0,1\n1,1\n", Options{}, "--size-unit: needed"},
	{"0 1\n1 1\n", Options{TimeColumn: "3"}, "from 1 to 2"},
	{"a b\n0 1\n1 1\n", Options{TimeColumn: "c"}, `no column is named "c"`},
	{"0 1\n1 1\n", Options{TimeColumn: "1", SizeColumn: "1"}, "both column 1"},
	{"0 1\n1 1\n", Options{TimeUnit: "kB"}, "not the unit of a time"},
	{"0 1\n1 -5\n", Options{}, `trace:2: the size "-5" in column 2 is negative`},
	{"0 1\n1 NaN\n2 1\n", Options{}, `trace:2: the size "NaN"`},
	{"0 1\n1 1e999\n", Options{}, "too large"},
	{"0 x\n1 1\n2 1\n", Options{}, `trace:1: the size "x"`},
	{"time,size\nn/a,1\n1,1\n2,1\n", Options{}, `trace:2: the time "n/a"`},
	{"0,1\n#DIV/0!,1\n2,1\n", Options{}, `trace:2: the time "#DIV/0!"`},
	{"0,1\n1,1\n2\n", Options{}, "trace:3: column 2 is missing"},
	{"0.5,64\n0.7,64\n0.9,1,500\n", Options{}, "trace:3: 3 fields where other lines have 2"},
	{"0;1.500\n1;64\n", Options{}, "thousands separator"},
	{"2024-03-01T10:00:00Z 1\n2024-03-01T10:00:01 1\n", Options{}, "but the first is a date with a time zone"},
	{"23:59:59 1\n00:00:01 1\n", Options{}, "past midnight"},
	{"1700000000000 1\n1700000000020 1\n", Options{}, "--time-unit"},
	{"0 1\n1 1\n2 \x1b[2J\n", Options{}, `"\x1b[2J"`},
	{"time,size\n1 Okt 2024 10:00,1\n2 Okt 2024 10:00,1\n", Options{}, "nor a date such as"},
	{"0 1\n1 1\n", Options{Gaps: "between"}, "--gaps is"},
	{"\x04\x22\x4d\x18", Options{}, "lz4"},
	{"BZh11AY&SY", Options{}, "bzip2"},
	{"PK\x03\x04", Options{}, "zip archive"},
	{"\x7fELF\x02\x01\x01\x00\x00\x00", Options{}, "not text, pcap or pcapng"},
}

func TestRefusalsNameTheCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace")
	for _, r := range refusals {
		if err := os.WriteFile(path, []byte(r.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path, r.options); err == nil || !strings.Contains(err.Error(), r.want) {
			t.Errorf("%q: got %v, want %q", r.text, err, r.want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"0.5 1\n0.2 1\n0.7 1\n":       "1 of 3 records were earlier",
		"0 1\n20 1\n":                 "--time-unit",
		"Capture 2024\n0.5 1\n1 1\n":  "line 1 is taken for a title",
		"45352.01 64\n45352.02 128\n": "spreadsheet",
	} {
		trace, err := decodeBytes([]byte(text), Options{})
		if err != nil || len(trace.Warnings) != 1 || !strings.Contains(trace.Warnings[0], want) {
			t.Errorf("%q: got %v, %v, want %q", text, trace, err, want)
		}
	}
}

func TestGzipCutShortKeepsWholeRecordsOnly(t *testing.T) {
	var text bytes.Buffer
	for i := range 5000 {
		fmt.Fprintf(&text, "%d.5 12345\n", i)
	}
	data := gzipped(text.Bytes())
	for cut := len(data) / 2; cut < len(data)/2+20; cut++ {
		trace, err := decodeBytes(data[:cut], Options{})
		if err != nil {
			t.Fatal(err)
		}
		if len(trace.Warnings) != 1 || trace.Volume() != 8*12345*float64(len(trace.Sizes)) {
			t.Fatalf("cut at %d: %d records, volume %g, warnings %q", cut, len(trace.Sizes), trace.Volume(), trace.Warnings)
		}
	}
}

func TestLimits(t *testing.T) {
	for want, data := range map[string][]byte{
		"decompressed size": gzipped(append([]byte("0 1\n1 1\n"), bytes.Repeat([]byte(strings.Repeat(" ", 999)+"\n"), 10_000)...)),
		"line is longer":    bytes.Repeat([]byte("1"), maxLineBytes+1),
	} {
		if _, err := decodeBytes(data, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := decode(strings.NewReader("0 1\n1 1\n"), textLimit.bytes+1, Options{}); err == nil {
		t.Error("a file over the limit was read")
	}
}
