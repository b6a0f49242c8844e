package saihu

import (
	"encoding/json"
	"math"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// plant is the sample network in one of Saihu's formats.
func plant(t testing.TB, format string, oldNew ...string) string {
	t.Helper()
	return sample(t, "plant."+format, oldNew...)
}

// sample is a file with each old text replaced by a new one.
func sample(t testing.TB, file string, oldNew ...string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(string(data), oldNew[i]) {
			t.Fatalf("the sample has no %q", oldNew[i])
		}
	}
	return strings.NewReplacer(oldNew...).Replace(string(data))
}

func imported(t *testing.T, text string, options Options) (net *topology.Network, warnings string) {
	t.Helper()
	result, err := Import("net", []byte(text), options)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	scenario, err := scenarios.Parse("net.yaml", []byte(result.Scenario), nil)
	if err != nil || !scenario.Points[0].Request.MaxDelay || len(scenario.Warnings) > 0 {
		t.Fatalf("%v\n%s", err, result.Scenario)
	}
	return scenario.Points[0].Network, strings.Join(result.Warnings, "\n")
}

func bursts(sigma, rho float64) sources.OnOff {
	return sources.OnOff{Sigma: sigma, Rho: rho, Peak: math.Inf(1), Phase: sources.Aligned}
}

func plantNetwork() *topology.Network {
	return &topology.Network{
		Nodes: []topology.Node{
			{Name: "hall-o0", Capacity: 1e8, Latency: 20e-6, LineRate: 1e9},
			{Name: "core-o0", Capacity: 5e7, Latency: 50e-6, LineRate: 1e8},
			{Name: "core-o1", Capacity: 5e7, Latency: 50e-6, LineRate: 1e9},
		},
		Flows: []topology.Flow{
			{Name: "camera", Path: []string{"hall-o0", "core-o0"}, Count: 1, Source: bursts(24000, 8e6)},
			{Name: "sensor", Path: []string{"hall-o0", "core-o1"}, Count: 1, Source: bursts(1600, 64000)},
		},
	}
}

func TestBothFormatsAsPeopleSaveThem(t *testing.T) {
	keys := regexp.MustCompile(`"\w+":|</?\w+| [\w-]+=`)
	for _, format := range []string{"json", "xml"} {
		text := plant(t, format)
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(text, "UTF-8", "UTF-16", 1))
		for name, variant := range map[string]string{
			"clean": text, "mark": "\ufeff\n" + text, "UTF-16": wide, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"),
			"no-break spaces": strings.ReplaceAll(text, " ", "\u00a0"), "capitals": keys.ReplaceAllStringFunc(text, strings.ToUpper),
			"Latin-1": strings.NewReplacer("us\"", "\xb5s\"", "UTF-8", "ISO-8859-1").Replace(text), "Mbit/s": strings.ReplaceAll(text, "Mbps", " Mbit/s"),
		} {
			if got, warnings := imported(t, variant, Options{}); !reflect.DeepEqual(got, plantNetwork()) || (warnings != "") != (name == "Latin-1") {
				t.Errorf("%s, %s: %+v %s", format, name, got, warnings)
			}
		}
	}
	bare, _ := imported(t, plant(t, "xml", "50us", "0.05", "200B", "200"), Options{TimeUnit: "ms", DataUnit: "B"})
	if !reflect.DeepEqual(bare, plantNetwork()) {
		t.Errorf("with units from the options: %+v", bare)
	}
}

func TestQuantities(t *testing.T) {
	for text, want := range map[string]units.Quantity{
		"2m": {Value: 120, Dimension: units.Time}, "1e-3ms": {Value: 1e-6, Dimension: units.Time}, "1 h": {Value: 3600, Dimension: units.Time},
		"2kB": {Value: 16000, Dimension: units.Volume}, "1Eb": {Value: 1e18, Dimension: units.Volume},
		"5mbps": {Value: 0.005, Dimension: units.Rate}, "3kBpm": {Value: 400, Dimension: units.Rate},
	} {
		l := &log{}
		if got := l.quantity(&element{text: text}, want.Dimension, ""); got != want.Value || l.failed() {
			t.Errorf("%s = %g, %v", text, got, l.errors)
		}
	}
}

func TestReplacements(t *testing.T) {
	const cameraCurve, hallCurve = `"bursts": ["3kB"], "rates": [8]`, `"latencies": [20], "rates": [100]`
	branch := func(n *topology.Network) {
		n.Flows[1].Multicast = []topology.Branch{{Name: "sensor-p1", Path: []string{"hall-o0", "core-o0"}}}
	}
	apart := func(path ...string) func(*topology.Network) {
		return func(n *topology.Network) {
			n.Flows = append(n.Flows, topology.Flow{Name: "sensor-p1", Path: path, Count: 1, Source: bursts(1600, 64000)})
		}
	}
	further := func(path string) string {
		return plant(t, "json", `"rate_unit": "kbps"`, `"rate_unit": "kbps", "multicast": [{"path": [`+path+`]}]`)
	}
	for name, c := range map[string]struct {
		text, warning string
		change        func(*topology.Network)
	}{
		"multicast":                    {further(`"hall-o0", "core-o0"`), "", branch},
		"paths that rejoin":            {further(`"hall-o0", "core-o0", "core-o1"`), "forms no tree", apart("hall-o0", "core-o0", "core-o1")},
		"paths with nothing in common": {further(`"core-o0"`), "", apart("core-o0")},
		"a cycle across priorities": {plant(t, "json", `["hall-o0", "core-o1"]`, `["core-o0", "hall-o0"], "priority": -1, "max_packet_length": "100B"`), "highest number first",
			func(n *topology.Network) {
				n.Flows[1].Path, n.Flows[1].Priority, n.Nodes[0].MaxPacket, n.Nodes[1].MaxPacket = []string{"core-o0", "hall-o0"}, -1, 800, 800
			}},
		"two targets": {plant(t, "xml", `"logger"/></target>`, `"logger"/></target><target><path node="hall"/><path node="core"/><path node="monitor"/></target>`),
			"", branch},
		"dominated segments":   {plant(t, "json", cameraCurve, `"bursts": ["4kB", "3kB"], "rates": [9, 8]`, hallCurve, `"latencies": [30, 20], "rates": [90, 100]`), "", nil},
		"two buckets":          {plant(t, "json", cameraCurve, `"bursts": ["9kB", "3kB"], "rates": [1, 8]`), "arrival curve of several segments", nil},
		"the bucket that fits": {plant(t, "json", cameraCurve, `"bursts": ["1kB", "3kB"], "rates": [60, 8]`), "arrival curve of several segments", nil},
		"a peak rate": {plant(t, "json", cameraCurve, `"bursts": [0, "3kB"], "rates": [200, 8]`), "", func(n *topology.Network) {
			n.Flows[0].Source = sources.OnOff{Sigma: 24000, Rho: 8e6, Peak: 2e8, Phase: sources.Aligned}
		}},
		"no burst":              {plant(t, "json", `"3kB"`, "0"), "", func(n *topology.Network) { n.Flows[0].Source = sources.Constant{Rho: 8e6} }},
		"the service that fits": {plant(t, "json", hallCurve, `"latencies": [0, 20, 9000], "rates": [5, 100, 500]`), "service curve of several segments", nil},
		"unequal lists":         {plant(t, "json", `"rates": [8]`, `"rates": [8, 1]`), "the longer list is cut", nil},
		"a slow line": {plant(t, "json", `"capacity": 100}`, `"capacity": 40}`), "lowered",
			func(n *topology.Network) { n.Nodes[1].Capacity, n.Nodes[1].LineRate = 4e7, 0 }},
		"an empty path":  {plant(t, "json", `["hall-o0", "core-o1"]`, "[]"), "left out", func(n *topology.Network) { n.Flows = n.Flows[:1] }},
		"an overhead":    {plant(t, "xml", `+IS"`, `+IS" overhead="20"`), "include the overhead", nil},
		"an unknown key": {plant(t, "xml", `name="camera"`, `name="camera" colour="red"`), `"colour" is ignored`, nil},
		// Packets of 1000 bits: one at hall, and two at each port of core.
		"a packetizer": {plant(t, "xml", `+IS"`, `+PK" maximum-packet-size="1kb"`), "packetizer", func(n *topology.Network) {
			n.Nodes[0].Latency, n.Nodes[1].Latency, n.Nodes[2].Latency = 30e-6, 90e-6, 90e-6
		}},
	} {
		want := plantNetwork()
		if c.change != nil {
			c.change(want)
		}
		got, warnings := imported(t, c.text, Options{})
		if !reflect.DeepEqual(got, want) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %+v\nwant %+v\n%s", name, got, want, warnings)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	for _, name := range []string{"null", "040", "a: b", "x, y", "#1", "*star", `"q" \ 'r'`, "<script>", "=1+1", "Zürich–東京", "[a]", "<<", "~", "a\u2028b: c"} {
		quoted, _ := json.Marshal(name)
		net, _ := imported(t, plant(t, "json", `"hall-o0"`, string(quoted), `"camera"`, string(quoted), `"plant"`, string(quoted)), Options{})
		if net.Nodes[0].Name != name || net.Flows[0].Name != name {
			t.Errorf("%q became %q and %q", name, net.Nodes[0].Name, net.Flows[0].Name)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, text := range map[string]string{
		"net:2:32: ARBITRARY multiplexing is not modelled": plant(t, "json", "FIFO", "ARBITRARY"),
		"net:3:3: ARBITRARY multiplexing":                  plant(t, "xml", "FIFO+", ""),
		"cycle: hall-o0 → core-o0 → hall-o0":               plant(t, "json", `["hall-o0", "core-o1"]`, `["core-o0", "hall-o0"]`),
		`net:5:5: server "core-o0" is overloaded`:          plant(t, "json", "[8]", "[51]"),
		`unknown server "core-o2"; did you mean`:           plant(t, "json", `"core-o1"]`, `"core-o2"]`),
		"another node has this name":                       plant(t, "json", "core-o1", "core-o0"),
		"an arrival rate of 0":                             plant(t, "json", "[8]", "[0]"),
		`unknown multiplexing "FIF0"`:                      plant(t, "json", "FIFO", "FIF0"),
		"capacity must be above 0":                         plant(t, "json", "1000", "0"),
		"not negative":                                     plant(t, "json", "[20]", "[-20]"),
		"is ambiguous":                                     plant(t, "json", "3kB", "3,000B"),
		"where a volume is needed":                         plant(t, "json", "3kB", "3ms"),
		"time_unit":                                        plant(t, "json", `"us"`, `"B"`),
		`duplicate key "name"`:                             plant(t, "json", `"name": "camera"`, `"name": "camera", "Name": "c"`),
		`"arrival_curve" is missing`:                       plant(t, "json", "arrival_curve", "arrival_curves"),
		"net:9:91: not valid JSON: JSON allows no comma":   plant(t, "json", `["3kB"]`, `["3kB",]`),
		"a second document":                                plant(t, "json") + "{}",
		"--time-unit ms":                                   plant(t, "xml", "20us", "20"),
		"service-latency is missing":                       plant(t, "xml", `service-latency="20us"`, ""),
		`no link between "hall" and "core"`:                plant(t, "xml", `from="hall" to="core"`, `from="hall" to="logger"`),
		`"staircase" is not modelled`:                      plant(t, "xml", "leaky-bucket", "staircase"),
		"unknown element <flwo>":                           plant(t, "xml", "flow", "flwo"),
		"not valid XML":                                    plant(t, "xml", "</elements>", ""),
		"save the file as UTF-8":                           plant(t, "xml", "UTF-8", "KOI8-R", "plant", "\xda\xc1"),
		"neither":                                          "nodes: []",
		"limit of 8 MiB":                                   strings.Repeat(" ", maxFileSize+1),
		"nested deeper":                                    strings.Repeat("<a>", 100_000),
		"limit of 500000 values":                           `{"flows": [` + strings.Repeat("1,", maxValues) + "1]}",
	} {
		if _, err := Import("net", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Whatever the input, it is refused at a place in it, or gives a valid scenario.
func FuzzImport(f *testing.F) {
	f.Add([]byte(plant(f, "json")))
	f.Add([]byte(plant(f, "xml", "+IS", "+PK")))
	f.Add([]byte(plant(f, "json", `["3kB"], "rates": [8]}`, `[0, 9, 99], "rates": [99, 9, 0]}, "multicast": [{"path": ["core-o1"]}]`,
		`[20], "rates": [100]`, `[0, 20], "rates": [9, 100]`, `"capacity": 1000`, `"packetizer": true`)))
	f.Add([]byte(sample(f, "cabin.xml", "CUT_THROUGH", "STORE_AND_FORWARD", `"1" priority="Low"`, `"1" priority="High"`)))
	f.Add([]byte(sample(f, "prop-delay.xml")))
	placed := regexp.MustCompile(`^net:\d+:\d+: `)
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := Import("net", data, Options{})
		if err != nil && !placed.MatchString(err.Error()) && !strings.Contains(err.Error(), "limit") {
			t.Fatalf("an error without a place: %v", err)
		}
	})
}
