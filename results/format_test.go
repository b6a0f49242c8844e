package results_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/fluidsim/fluidsim/internal/dev/property"
	. "github.com/fluidsim/fluidsim/internal/dev/resultstest"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

func written(t *testing.T, write func(io.Writer) error) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestJSONSurvivesARoundTrip(t *testing.T) {
	property.Check(t, func(r *rapid.T) {
		d := AnyDocument(r)
		first := written(t, d.WriteJSON)
		saved := first
		if rapid.Bool().Draw(r, "UTF-16") {
			saved, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(first)
		}
		back, err := results.Read(bytes.NewReader(saved))
		if err != nil {
			r.Fatal(err)
		}
		if !bytes.Equal(first, written(t, back.WriteJSON)) {
			r.Fatalf("reading changed the document\n%s", first)
		}
	})
}

func TestJSONOfBoundsAloneHasNulls(t *testing.T) {
	r := results.NewRow(metrics.Key{Metric: metrics.MeanDelay, Node: "a"})
	r.Bounds = []results.Bound{Bound("b", results.Proven, 2)}
	Expect(t, string(written(t, Judged(results.Point{Rows: []results.Row{r}}).WriteJSON)), `"params": {}, "run": null`,
		`"level": null, "value": null, "low": null, "high": null`, `"ratio": null, "verdict": null`, `"skipped": []`)
}

func TestReadExplainsWhatItRefuses(t *testing.T) {
	rows := func(row string) string { return `{"format": 1, "points": [{"rows": [` + row + `]}]}` }
	for text, want := range map[string]string{
		"":                                  "empty",
		"nodes: []":                         "not JSON: line 1",
		"{\"format\": 1,\n\"points\": [\n{": "line 3",
		rows("") + "{}":                     "not JSON",
		"[1]":                               "a JSON object",
		`{"format": 2, "points": "new"}`:    "format 2",
		`{"format": 1, "answers": []}`:      "not fluidsim results",
		`{"format": 1, "points": [{}], "swept": ["n"]}`:                            `swept parameter "n"`,
		`{"format": 1, "points": [{}], "report": {"point": 4}}`:                    "point 5 of 1",
		`{"format": 1, "points": [], "report": {"path": {"times": [1]}}}`:          "1 times and 0 backlogs",
		rows(`{"metric": "loss", "value": "high"}`):                                `value" cannot be a JSON string`,
		rows(`{"metric": "overflow"}`):                                             "needs a level",
		rows(`{"metric": "loss", "low": 2, "high": 1}`):                            "from 2 down to 1",
		rows(`{"metric": "loss", "bounds": [{"name": "b", "kind": "plausible"}]}`): `row 1: bound "b" has the unknown kind`,
	} {
		if _, err := results.Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("reading %q: %v, want %q", text, err, want)
		}
	}
	d, err := results.Read(strings.NewReader("\ufeff" + rows(`{"metric": "loss", "colour": 1, "bounds": [{"kind": "proven"}]}`)))
	if err != nil {
		t.Fatal(err)
	}
	if r := d.Points[0].Rows[0]; r.Value.Present() || r.Level.Present() || r.Bounds[0].Value.Present() {
		t.Errorf("numbers that were left out read as present: %+v", r)
	}
}

func TestCSVIsTidy(t *testing.T) {
	d := Judged(Point(map[string]float64{"level": -1, "n": 10},
		Row(metrics.MeanDelay, "=1+1", `Zürich,"東京"`, 0, 2, 0.5, Bound("a", results.Proven, 3), Bound("b", results.Exact, 2)),
		Row(metrics.Overflow, " @x", "", 1e6, 1e-12, 1e-12)))
	want := `param_level,n,metric,node,flow,level,value,low,high,bound,kind,bound_value,ratio,verdict,method,replications,complete,note
-1,10,mean_delay,'=1+1,"Zürich,""東京""",,2,1.5,2.5,a,proven,3,1.5,holds,counting,4096,true,
-1,10,mean_delay,'=1+1,"Zürich,""東京""",,2,1.5,2.5,b,exact,2,1,tight,counting,4096,true,
-1,10,overflow,' @x,,1000000,1e-12,0,2e-12,,,,,,counting,4096,true,
`
	if got := string(written(t, d.WriteCSV)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	property.Check(t, func(r *rapid.T) {
		if _, err := csv.NewReader(bytes.NewReader(written(t, AnyDocument(r).WriteCSV))).ReadAll(); err != nil {
			r.Fatal(err)
		}
	})
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestFailedWritesAreReported(t *testing.T) {
	d := Judged(Point(nil, Row(metrics.Loss, "a", "", 0, 1, 0)))
	for _, err := range []error{d.WriteJSON(fullDisk{}), d.WriteCSV(fullDisk{})} {
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v, want the writer's error", err)
		}
	}
}

// The file stands for results that users have saved, so never change it. Whatever
// it holds must still be there when it is read and written again.
func TestFormat1StaysReadable(t *testing.T) {
	saved, err := os.ReadFile("testdata/format-1.json")
	if err != nil {
		t.Fatal(err)
	}
	d, err := results.Read(bytes.NewReader(saved))
	if err != nil {
		t.Fatal(err)
	}
	rest := string(written(t, d.WriteJSON))
	for line := range strings.Lines(string(saved)) {
		var found bool
		if _, rest, found = strings.Cut(rest, strings.Trim(line, " ,\r\n")); !found {
			t.Fatalf("reading lost the line %q", line)
		}
	}
	var table strings.Builder
	if err := view.Of(d).WriteTable(&table, false); err != nil {
		t.Fatal(err)
	}
	Expect(t, table.String(), "Mean delay (µs)", "exp-off proven 1250", "Targets: 1 met.")
}
