package saihu

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/topology"
)

func cabinNetwork() *topology.Network {
	return &topology.Network{
		Nodes: []topology.Node{{Name: "panel-0", Capacity: 1e8}, {Name: "fore-0", Capacity: 1e8}, {Name: "hub-1", Capacity: 1e8}, {Name: "hub-2", Capacity: 1e7}},
		Flows: []topology.Flow{
			{Name: "lights", Path: []string{"panel-0", "hub-1"}, Count: 1, Source: bursts(2000, 5e5), Multicast: []topology.Branch{{Name: "lights-aft", Path: []string{"panel-0", "hub-2"}}}},
			{Name: "smoke", Path: []string{"fore-0", "hub-2"}, Count: 1, Source: bursts(1000, 1e6)},
		},
	}
}

func TestWOPANetsOwnFiles(t *testing.T) {
	cabin := func(oldNew ...string) string { return sample(t, "cabin.xml", oldNew...) }
	urgent := func(n *topology.Network) { n.Flows[1].Priority, n.Nodes[3].MaxPacket = 1, 2000 }
	for name, c := range map[string]struct {
		text, warning string
		change        func(*topology.Network)
	}{
		"as it is":             {cabin(), "", nil},
		"a high flow":          {cabin(`period="1" priority="Low"`, `period="1" priority="High"`), "sweeps both", urgent},
		"one unknown priority": {cabin("Low", "Medium"), "", nil},
		"a fast device":        {cabin(`"100000000" x="10.0"`, `"1Gbps" x="10.0"`), "", nil},
		"a note in a device":   {cabin(`"10000000"/>`, `"10000000"><note by="me">old</note></link>`), "<note> in <link> is ignored", nil},
		"numbered":             {cabin(`period="1" priority="Low"`, `period="1" priority="1"`, "FIRST_IN_FIRST_OUT", "STATIC_PRIORITY"), "highest number first", urgent},
		"units":                {cabin(`period="4"`, `period="4000us"`, `"200"`, `"1600b"`), "", nil},
		"jitter":               {cabin(`"2" jitter="0"`, `"2" jitter="1"`), "", func(n *topology.Network) { n.Flows[0].Source = bursts(2500, 5e5) }},
		"several frames":       {cabin(`period="4"`, `period="4" max-simultaneous-packets="3"`), "", func(n *topology.Network) { n.Flows[0].Source = bursts(6000, 15e5) }},
		"a slow switch":        {cabin(`tech-latency="0"`, `tech-latency="16"`), "", func(n *topology.Network) { n.Nodes[2].Latency, n.Nodes[3].Latency = 16e-6, 16e-6 }},
		"long links":           {cabin(`name="l1"`, `name="l1" prop-delay="1us"`), "", func(n *topology.Network) { n.Nodes[0].Propagation = 1e-6 }},
		"one port number twice": {cabin(`fromPort="2"`, `fromPort="1"`), "", func(n *topology.Network) {
			n.Nodes[3].Name, n.Flows[0].Multicast[0].Path[1], n.Flows[1].Path[1] = "hub-1-aft", "hub-1-aft", "hub-1-aft"
		}},
		"the source as a step":   {cabin(`name="fore"><path`, `name="fore"><path node="panel"/><path`), "", nil},
		"no step to the target":  {cabin(`<path node="aft"/>`, ""), "", nil},
		"a name twice":           {cabin(`name="smoke"`, `name="lights"`), "another flow is named", func(n *topology.Network) { n.Flows[1].Name = "lights-2" }},
		"keys that add no delay": {cabin(`name="hub" `, `name="hub" redundancy="0" buffer-size="8000" generated="yes" `), `"buffer-size" is ignored`, nil},
		// Each node holds a frame of its own, and one from each link: 2000 bits, but 1000 at and from fore.
		"store and forward": {cabin("CUT_THROUGH", "STORE_AND_FORWARD"), "packetizer", func(n *topology.Network) {
			n.Nodes[0].Latency, n.Nodes[1].Latency, n.Nodes[2].Latency, n.Nodes[3].Latency = 20e-6, 10e-6, 40e-6, 500e-6
		}},
		"store and forward, by priority": {cabin("CUT_THROUGH", "STORE_AND_FORWARD", `period="1" priority="Low"`, `period="1" priority="High"`), "packetizer", func(n *topology.Network) {
			urgent(n)
			n.Nodes[0].Latency, n.Nodes[1].Latency, n.Nodes[2].Latency, n.Nodes[3].Latency = 20e-6, 10e-6, 20e-6, 200e-6
			n.Nodes[0].LineRate, n.Nodes[1].LineRate = 1e14, 1e14
		}},
	} {
		want := cabinNetwork()
		if c.change != nil {
			c.change(want)
		}
		got, warnings := imported(t, c.text, Options{})
		if !reflect.DeepEqual(got, want) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %+v\nwant %+v\n%s", name, got, want, warnings)
		}
	}
}

func pointOf(t testing.TB, text string) scenarios.Point {
	t.Helper()
	return pointsOf(t, text)[0]
}

func pointsOf(t testing.TB, text string) []scenarios.Point {
	t.Helper()
	result, err := Import("net", []byte(text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := scenarios.Parse("net.yaml", []byte(result.Scenario), nil)
	if err != nil {
		t.Fatal(err)
	}
	return scenario.Points
}

func TestDeadlinesBecomeTargets(t *testing.T) {
	for want, text := range map[string]string{
		"lights 0.002, lights-aft 0.002, smoke 0.0005, ": sample(t, "cabin.xml", `name="l3"`, `name="l3" prop-delay="100us"`),
		"smoke 0.0005, ":  sample(t, "cabin.xml", `deadline="2"`, `deadline="0"`),
		"camera 0.0003, ": plant(t, "json", `"name": "camera"`, `"name": "camera", "deadline": 300`),
	} {
		got := ""
		for _, target := range pointOf(t, text).Targets {
			if target.Key.Metric == metrics.MaxDelay && target.Key.Node == "" {
				got += fmt.Sprint(target.Key.Flow, " ", target.Below, ", ")
			}
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// worstDelays holds the least bound on each path's delay.
func worstDelays(t testing.TB, point scenarios.Point) map[string]float64 {
	t.Helper()
	rows, err := bounds.Compute(point.Network, point.Request)
	if err != nil {
		t.Fatal(err)
	}
	delays := map[string]float64{}
	for _, row := range rows {
		if row.Key.Metric != metrics.MaxDelay || row.Key.Node != "" || len(row.Bounds) == 0 {
			continue
		}
		delays[row.Key.Flow] = math.Inf(1)
		for _, bound := range row.Bounds {
			delays[row.Key.Flow] = min(delays[row.Key.Flow], bound.Value)
		}
	}
	return delays
}

func TestNoDeclaredDelayIsDropped(t *testing.T) {
	const slow = ` service-latency="5ms" service-rate="2Mbps"`
	served := []string{`<station name="A"/>`, `<station name="A" service-latency="0s" service-rate="100Mbps"/>`}
	for name, c := range map[string]struct {
		text  string
		paths int
		want  float64
	}{
		"service on a link":       {sample(t, "link-service.xml"), 1, 9.001e-3},
		"service on the network":  {sample(t, "link-service.xml", slow, "", `"FIFO"`, `"FIFO"`+slow), 1, 9.001e-3},
		"a latency alone":         {sample(t, "link-service.xml", ` service-rate="2Mbps"`, ""), 1, 9.001e-3},
		"a link crossed back":     {sample(t, "duplex.xml"), 1, 40e-6},
		"a frame and its header":  {sample(t, "native.xml"), 1, 40e-6},
		"a tree":                  {sample(t, "multicast.json"), 3, 80e-6},
		"propagation":             {sample(t, "prop-delay.xml", served...), 1, 10.081e-3},
		"outside the only server": {sample(t, "prop-delay.xml"), 1, 10.081e-3},
		"to two receivers":        {sample(t, "prop-delay.xml", "</flow>", `<target><path node="S"/><path node="B"/></target></flow>`), 2, 10.081e-3},
		"words split by colons":   {sample(t, "prop-delay.xml", append(served, "FIFO+PD", "FIFO:PD")...), 1, 10.081e-3},
		"through a plain switch": {sample(t, "prop-delay.xml", append(served, `<path node="S"/>`, `<path node="B"/><path node="S"/>`,
			`<link name="l0"`, `<link from="A" to="B" fromPort="o1"/><link name="l0"`)...), 1, 15.081e-3},
	} {
		delays := worstDelays(t, pointOf(t, c.text))
		for path, got := range delays {
			if math.Abs(got-c.want) > 1e-6*c.want || len(delays) != c.paths {
				t.Errorf("%s: %s, of %d paths, is bounded by %g, want %g", name, path, len(delays), got, c.want)
			}
		}
		if len(delays) == 0 {
			t.Errorf("%s has no bound", name)
		}
	}
}

// Links of 5 ms before and after the only server add 10 ms, and nothing else, whatever shares them.
func TestTheNodeAtTheEndOfAPathHasNoQueue(t *testing.T) {
	flow := func(name, priority string) string {
		return `<flow name="` + name + `" source="A" priority="` + priority + `" lb-burst="700B" lb-rate="30Mbps" maximum-packet-size="100B">` +
			`<target><path node="S"/><path node="C"/></target></flow>`
	}
	for _, technology := range []string{"FIFO+PD", "FIFO+PD+PK"} {
		text := sample(t, "prop-delay.xml", "FIFO+PD", technology, "</elements>", flow("g", "0")+flow("h", "1")+"</elements>",
			`"1us" service-rate="100Mbps"`, `"1us" service-rate="80Mbps"`)
		long, short := worstDelays(t, pointOf(t, text)), worstDelays(t, pointOf(t, strings.Replace(text, "5ms", "0ms", 1)))
		for _, path := range []string{"f", "g", "h"} {
			if added := long[path] - short[path]; math.Abs(added-0.01) > 1e-9 {
				t.Errorf("%s: the links add %g to %s", technology, added, path)
			}
		}
	}
}

// At 100 Mbit/s, High's 1000 bits wait for a frame of 2000, or under FIFO for Low's three.
func TestPrioritiesAtFIFOPortsAreBoundedBothWays(t *testing.T) {
	text := sample(t, "native.xml", `max-payload="450"`, `max-payload="200" max-simultaneous-packets="3"`, "</elements>",
		`<flow name="alarm" source="tx" period="1" max-payload="75" priority="High"><target><path node="rx"/></target></flow></elements>`)
	for policy, want := range map[string][]float64{"FIRST_IN_FIRST_OUT": {30e-6, 70e-6}, "STATIC_PRIORITY": {30e-6}} {
		points := pointsOf(t, strings.ReplaceAll(text, "FIRST_IN_FIRST_OUT", policy))
		if !slices.EqualFunc(points, want, func(p scenarios.Point, delay float64) bool { return math.Abs(worstDelays(t, p)["alarm"]-delay) < 1e-9 }) {
			t.Errorf("%s: %d points, the first with %v; want %v", policy, len(points), worstDelays(t, points[0]), want)
		}
	}
}

func TestKeysBesideAnArrivalCurveAddNothing(t *testing.T) {
	for _, text := range []string{
		plant(t, "json", `"name": "camera"`, `"name": "camera", "period": 3000, "frame_size": 1500, "max_latency": 900, "deadline": -1`),
		plant(t, "xml", `name="camera"`, `name="camera" period="3ms" jitter="1ms" priority="0" traffic-class="A"`),
	} {
		if got, warnings := imported(t, text, Options{}); !reflect.DeepEqual(got, plantNetwork()) || !strings.Contains(warnings, `"period" is ignored`) {
			t.Errorf("%+v\n%s", got, warnings)
		}
	}
}

func TestWhatCouldAddADelayIsRefused(t *testing.T) {
	cabin := func(oldNew ...string) string { return sample(t, "cabin.xml", oldNew...) }
	for want, text := range map[string]string{
		`net:7:3: the service-policy "WEIGHTED_ROUND_ROBIN"`: cabin(`"hub" service-policy="FIRST_IN_FIRST_OUT"`, `"hub" service-policy="WEIGHTED_ROUND_ROBIN"`),
		"unknown switching-technique":                        cabin("CUT_THROUGH", "FRAGMENT_FREE"),
		"links are full duplex":                              cabin(`"FULL"`, `"HALF"`),
		`the option "ATS" is not modelled`:                   cabin(`"AFDX"`, `"AFDX+ATS"`),
		`"idleslope" is not modelled`:                        cabin(`name="l3"`, `name="l3" idleSlope="2Mbps"`),
		`"processing-delay" is not modelled`:                 cabin(`tech-latency="0"`, `processing-delay="5us"`),
		`did you mean "overhead"`:                            cabin("overhead", "overhaed"),
		`"weight" is not modelled`:                           plant(t, "json", `"name": "camera"`, `"name": "camera", "weight": 3`),
		`did you mean "multicast"`:                           plant(t, "json", `"name": "camera"`, `"name": "camera", "multicasts": []`),
		"<gate> in <link> is not modelled":                   cabin(`"10000000"/>`, `"10000000"><gate/></link>`),
		"a priority is Low, High":                            cabin(`period="1" priority="Low"`, `period="1" priority="Medium"`),
		"has no <path>":                                      cabin(`<path node="hub"/><path node="fore"/>`, ""),
		`the port "panel-0" has no rate`:                     cabin(` transmission-capacity="100000000"`, ""),
		"must be above 0":                                    cabin(`period="4"`, `period="0"`),
		`"period" is missing`:                                cabin(`period="4"`, ""),
		`"max-payload" is missing`:                           cabin(`max-payload="200" min-payload="16"`, ""),
		"their service differs":                              cabin(`<link name="l1"`, `<switch name="hub" tech-latency="9"/><link name="l1"`),
		`"traffic_class" is not modelled`:                    plant(t, "json", `"name": "camera"`, `"name": "camera", "traffic_class": "A"`),
		`"frame_size" is not read`:                           plant(t, "json", `"name": "camera"`, `"name": "camera", "priority": -1, "frame_size": 1500`),
		"<extra> in <link> is not modelled":                  cabin(`"10000000"/>`, `"10000000"><extra delay="1ms"/></link>`),
		"give them one service-policy": cabin(`period="1" priority="Low"`, `period="1" priority="High"`, `source="fore"`, `source="panel"`,
			`<station name="panel" service-policy="FIRST_IN_FIRST_OUT"`, `<station name="panel" service-policy="SP"`),
	} {
		if _, err := Import("net", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// aircraft is a WOPANet file with 8 switches in two joined rows, and 56 stations. A third of its flows have a high priority.
func aircraft(flows, paths int) string {
	const switches, stations = 8, 56
	rng := rand.New(rand.NewPCG(1, 1))
	var b strings.Builder
	b.WriteString(`<elements><network name="aircraft" technology="AFDX" overhead="67" transmission-capacity="100Mbps"/>`)
	for s := range switches {
		fmt.Fprintf(&b, "\n<switch name='S%d' tech-latency='16'/>", s)
		if s >= 2 {
			fmt.Fprintf(&b, "<link from='S%d' fromPort='up' to='S%d' toPort='down'/>", s, s-2)
		}
		if s%2 == 1 {
			fmt.Fprintf(&b, "<link from='S%d' fromPort='across' to='S%d' toPort='across'/>", s, s-1)
		}
	}
	for a := range stations {
		fmt.Fprintf(&b, "\n<station name='A%d'/><link from='A%[1]d' fromPort='0' to='S%d' toPort='%[1]d'/>", a, a%switches)
	}
	for f := range flows {
		order := rng.Perm(stations)
		fmt.Fprintf(&b, "\n<flow name='v%d' source='A%d' max-payload='%d' period='%d' deadline='32' priority='%s'>",
			f, order[0], 16+rng.IntN(500), 2<<rng.IntN(7), []string{"High", "Low", "Low"}[f%3])
		for _, target := range order[1 : 1+paths*(f+1)/flows-paths*f/flows] {
			at, last := order[0]%switches, target%switches
			fmt.Fprintf(&b, "\n<target name='A%d'><path node='S%d'/>", target, at)
			for at != last {
				switch {
				case at%2 != last%2:
					at ^= 1
				case at < last:
					at += 2
				default:
					at -= 2
				}
				fmt.Fprintf(&b, "<path node='S%d'/>", at)
			}
			fmt.Fprintf(&b, "<path node='A%d'/></target>", target)
		}
		b.WriteString("</flow>")
	}
	return b.String() + "</elements>"
}

func TestEveryPathOfALargeNetworkHasItsTarget(t *testing.T) {
	if point := pointOf(t, aircraft(300, 1200)); len(point.Network.Flows) != 300 || len(point.Targets) != 1200 {
		t.Errorf("%d flows and %d targets", len(point.Network.Flows), len(point.Targets))
	}
}

func BenchmarkImportAndBound(b *testing.B) {
	text := aircraft(300, 1000)
	for b.Loop() {
		if delays := worstDelays(b, pointOf(b, text)); len(delays) != 1000 {
			b.Fatalf("%d of 1000 paths have a bound", len(delays))
		}
	}
}
