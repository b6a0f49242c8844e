package scenarios

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"gopkg.in/yaml.v3"
)

const clean = `name: Zürich
params: {n: 40}
nodes:
  - {name: Genève, capacity: 10 Mbit/s, latency: 250 us, line_rate: 1 Gbit/s}
flows:
  - {name: f, count: n, path: [Genève], source: exp-off, sigma: 1500 B, rho: 100 kbit/s}
  - {name: g, count: 2, path: [Genève], source: exp-off, sigma: 1500 B, rho: 100 kbit/s}
measure:
  max_delay: true
  overflow: [8000, 16000]
`

func TestFilesAsPeopleSaveThem(t *testing.T) {
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	const shared = "path: [Genève], source: exp-off, sigma: 1500 B, rho: 100 kbit/s"
	want := mustParse(t, clean, nil)
	for name, text := range map[string]string{
		"byte-order mark":     "\ufeff" + clean,
		"UTF-16":              encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace("\n", "\r\n")),
		"UTF-16 without mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":        encode(charmap.Windows1252, replace(" us", "\u00a0µs")),
		"CR":                  replace("\n", "\r"),
		"no-break spaces":     replace(" ", "\u00a0"),
		"trailing tabs":       replace("\n", " \t\n\t\n\t# note\n"),
		"markers":             "---\n" + clean + "---\n# nothing more\n",
		"version directive":   "# a note\n%YAML 1.2 # too\n---\n" + clean + "...\n",
		"keys in capitals":    regexp.MustCompile(`\w\w+:`).ReplaceAllStringFunc(clean, strings.ToUpper),
		"other spellings":     replace("line_rate", "Line-Rate", "exp-off", "Exp_Off", "true", "Yes", "[Genève]", "Genève"),
		"leading zero":        replace("40", "040"),
		"other numbers":       replace("40", `"4e1"`, "[8000, 16000]", "[8_000.0, +2 kB]"),
		"tight list":          replace("[8000, 16000]", "[8000,16000]"),
		"other units":         replace("10 Mbit/s", "10Mbps", "250 us", "0.25 ms", "1500 B", "1.5kB", "100 kbit/s", "12500 bytes/sec"),
		"nulls and infinity":  replace("latency:", "buffer: null, latency:", "sigma:", "peak: .inf, sigma:") + "run:\ntargets:\n",
		"merge keys":          "defaults: &d {count: 2, " + shared + "}\n" + replace(shared, "<<: *d", "count: 2, ", "", "count", "Count"),
		"merge of a flow":     replace("- {name: f", "- &f {name: f", "count: 2, "+shared, "count: 2, <<: [*f]"),
		"JSON": `{"name":"Z\u00fcrich","description":null,"x-note":"\ud83d\ude00","params":{"n":40},
	"nodes":[{"name":"Genève","capacity":1e7,"latency":2.5e-4,"line_rate":1e9}],"flows":[
	{"name":"f","count":"n","path":["Genève"],"source":"exp-off","sigma":12000,"rho":"100 kbit\/s"},
	{"name":"g","count":2,"path":["Genève"],"source":"exp-off","sigma":12000,"rho":1e5}],
	"measure":{"max_delay":true,"overflow":[8000,16000]}}`,
	} {
		got, err := Parse("s.yaml", []byte(text), nil)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		expect(t, name, []any{got.Name, got.Points}, []any{want.Name, want.Points})
	}
}

// Whatever the input, the reader gives valid points or placed errors.
func FuzzParse(f *testing.F) {
	files, _ := filepath.Glob("examples/*.yaml")
	for _, file := range append(files, "testdata/every-key.yaml") {
		data, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Add([]byte("x-d: &d {sigma: 1}\n" + flowWith("<<: [*d], rho: 0.5")))
	traceFlow := regexp.MustCompile(`(?m)^.*source: trace.*$`)
	f.Fuzz(func(t *testing.T, data []byte) {
		// Without the trace source, no input can make the reader open a file.
		withoutTraces(t)
		checkValidOrRefused(t, traceFlow.ReplaceAll(data, nil))
	})
}

// Fuzzing bytes seldom gets past the YAML, so put odd values in every place of a valid file.
func TestOddValueInEveryPlace(t *testing.T) {
	odd := []string{"", "null", "[]", "{}", "[[]]", "[{}]", "{a: b}", "0", "-1", "1e300", "1e-300", "x", "'%d'", "1 s", "true", "n"}
	data, err := os.ReadFile("testdata/every-key.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var root yaml.Node
	if err := yaml.Unmarshal(bytes.Replace(data, []byte("points: 3, scale"), []byte("points: 2, scale"), 1), &root); err != nil {
		t.Fatal(err)
	}
	stride, count := 7, 0
	if os.Getenv("FLUIDSIM_LONG") != "" {
		stride = 1
	}
	var visit func(parent *yaml.Node)
	visit = func(parent *yaml.Node) {
		for i, original := range parent.Content {
			for _, text := range odd {
				if count++; count%stride != 0 || parent.Kind == yaml.MappingNode && i%2 == 0 {
					continue
				}
				var replacement yaml.Node
				_ = yaml.Unmarshal([]byte("key: "+text), &replacement)
				parent.Content[i] = replacement.Content[0].Content[1]
				damaged, _ := yaml.Marshal(&root)
				checkValidOrRefused(t, damaged)
			}
			parent.Content[i] = original
			visit(original)
		}
	}
	visit(root.Content[0])
}

func checkValidOrRefused(t *testing.T, data []byte) {
	t.Helper()
	s, err := Parse("testdata/s.yaml", data, nil)
	if err != nil {
		if faults, _ := errors.AsType[Errors](err); len(faults) == 0 || faults[0].Line == 0 || strings.Contains(err.Error(), "%!") && !strings.Contains(string(data), "%!") {
			t.Fatalf("a malformed error: %v\n%s", err, data)
		}
		return
	}
	for _, point := range s.Points {
		if err := errors.Join(point.Network.Validate(), point.Request.Validate()); err != nil {
			t.Fatalf("an invalid point was accepted: %v\n%s", err, data)
		}
	}
	again, err := s.At(nil)
	expect(t, "the first point, read again", []any{again, err}, []any{s.Points[0], nil})
}

func withoutTraces(t *testing.T) {
	all := sourceKinds
	sourceKinds = nil
	for _, kind := range all {
		if kind.name != "trace" {
			sourceKinds = append(sourceKinds, kind)
		}
	}
	t.Cleanup(func() { sourceKinds = all })
}
