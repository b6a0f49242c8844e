package traces

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// dialect is the output of a tool that prints no plain table.
type dialect struct {
	// description says what is read, and counted.
	description string
	header      []string
	// translate gives the fields of a line, or nil if it is no record.
	translate func(text string) ([]string, error)
	// places are the columns whose values are different places to see the same traffic.
	places []string
	// overlapping is true if intervals are meant to be added up.
	overlapping bool
}

// findDialect is nil for a plain table. Columns given by number are those of the lines as they stand.
func findDialect(sample []line, o Options) *dialect {
	if isDigits(o.TimeColumn) || isDigits(o.SizeColumn) {
		return nil
	}
	for _, find := range []func([]line) *dialect{tcpdump, tsharkSummary, iperf, ns3, mahimahiLog} {
		if d := find(sample); d != nil {
			return d
		}
	}
	return nil
}

// begins reports whether a tool's records begin soon, after no more than a banner.
func begins(sample []line, isRecord func(string) bool) bool {
	const longestBanner = 40
	return slices.ContainsFunc(sample[:min(len(sample), longestBanner)], func(l line) bool { return isRecord(l.text) })
}

const printedTime = `((?:\d{4}-\d\d-\d\d )?[\d:]+[.,]\d{6,9})`

// quietFrame is an Ethernet header as tcpdump -qe prints it.
const quietFrame = `, (?:IPv[46]|ARP|802\.1Q), length \d+: `

var (
	tcpdumpLine    = pattern(`^ *(?:\d+ +)?` + printedTime + ` +(?:(?:(\S+) +)?(In|Out|[BMP]) +)?(\S.*)`)
	tcpdumpPacket  = pattern(`(?:^| )(?:IP6? (?:\(|\S+ > \S+:)|ARP, |ethertype \S+ \(0x)|` + quietFrame)
	tcpdumpFrame   = pattern(`ethertype|` + quietFrame)
	tcpdumpLength  = pattern(`(payload )?\blength:? (\d+)|: tcp (\d+)$|\((\d+)\)$`)
	tcpdumpAddress = pattern(`(\S+) > (\S+?)[:,](?: |$)`)
)

func tcpdump(sample []line) *dialect {
	var first []string
	if !begins(sample, func(text string) bool {
		first = tcpdumpLine().FindStringSubmatch(text)
		return first != nil && tcpdumpPacket().MatchString(first[4])
	}) {
		return nil
	}
	d := &dialect{
		description: "tcpdump's text, lengths of payloads without their headers (tcpdump -e prints those of frames)",
		header:      []string{"time", "bytes", "interface", "direction", "source", "destination"},
		places:      []string{"interface", "direction"}, translate: translateTcpdump,
	}
	switch rest := first[4]; {
	case tcpdumpFrame().MatchString(rest) && first[3] == "":
		d.description = "tcpdump's text, lengths of frames"
	case strings.Contains(rest, "ethertype"), strings.Contains(rest, "IP ("), strings.Contains(rest, "IP6 ("):
		d.description = "tcpdump's text, lengths of IP packets"
	}
	// Both -ttt, which prints gaps, and -ttttt begin at 0.
	var times []string
	for _, l := range sample {
		if found := tcpdumpLine().FindStringSubmatch(l.text); found != nil {
			times = append(times, found[1])
		}
	}
	if strings.Trim(times[0], "0:.") == "" && strings.Contains(times[0], ":") && !mostlyRising(times) {
		d.header[0] = "delta"
	}
	return d
}

// mostlyRising allows for the few packets that a capture has out of order.
func mostlyRising(times []string) bool {
	rises := 0
	for i, t := range times[1:] {
		if t > times[i] {
			rises++
		}
	}
	return 4*rises >= 3*(len(times)-1) || slices.IsSorted(times) && times[len(times)/2] < times[len(times)-1]
}

func translateTcpdump(text string) ([]string, error) {
	found := tcpdumpLine().FindStringSubmatch(text)
	if found == nil {
		if text[0] != ' ' && text[0] != '\t' && tcpdumpPacket().MatchString(text) {
			return nil, errors.New("the packet has no time")
		}
		return nil, nil // the rest of a packet, or the closing counts
	}
	time, device, direction, rest := found[1], found[2], found[3], strings.TrimSpace(found[4])
	length := tcpdumpLength().FindStringSubmatch(rest)
	if length == nil {
		return nil, errors.New("the packet has no length; give the capture itself, or print it with tcpdump -e")
	}
	bytes, err := strconv.Atoi(cmp.Or(length[2], length[3], length[4]))
	switch cooked := direction != "" && strings.Contains(rest, "ethertype"); {
	case length[1] != "":
		bytes += 40 // the header of IPv6
	case cooked && device != "":
		bytes -= cookedV2Header
	case cooked:
		bytes -= cookedHeader
	}
	if direction == "Out" {
		direction = outward
	} else if direction != "" {
		direction = inward
	}
	ends := append(tcpdumpAddress().FindStringSubmatch(rest), "", "", "")
	return []string{time, strconv.Itoa(bytes), device, direction, ends[1], ends[2]}, err
}

var tsharkLine = pattern(`^ *\d+ +` + printedTime + ` +(\S.*?)? +(?:→|->) +(\S+(?: \(\S+\))*)? +(\S.*?) +(\d+)(?: |$)`)

func tsharkSummary(sample []line) *dialect {
	if !begins(sample, tsharkLine().MatchString) {
		return nil
	}
	return &dialect{
		description: "tshark's summary, lengths of frames", header: []string{"time", "bytes", "source", "destination", "protocol"},
		translate: func(text string) ([]string, error) {
			if found := tsharkLine().FindStringSubmatch(text); found != nil {
				return []string{found[1], found[5], found[2], found[3], found[4]}, nil
			}
			if fields := strings.Fields(text); len(fields) > 3 && isDigits(fields[0]) && isValue(fields[1]) {
				return nil, errors.New("the packet's length cannot be found; print it with tshark -T fields -e frame.time_epoch -e frame.len")
			}
			return nil, nil
		},
	}
}

var (
	iperfLine = pattern(`\[ *(\w+)\](?:\[(\S+)\])? +([\d.]+) *- *([\d.]+) +sec +[\d.]+ +\w+ +([\d.]+) +([KMGT]?)(bits|Bytes)/sec(.*)`)
	// iperfCSV has a time, two addresses with their ports, the stream, the interval, its bytes and its bit/s.
	iperfCSV = pattern(`^(?:[-+]\d{4}:)?\d{14}[\d.]*(?:,[^,]*,\d+){2},(-1|\d+),(\d+\.\d+)[-,](\d+\.\d+),\d+,(\d+)\b`)
)

// iperfFields are the matches of iperfLine, also for a line that iperf 2 prints with -y C.
func iperfFields(text string) []string {
	if found := iperfCSV().FindStringSubmatch(text); found != nil {
		return []string{text, strings.Replace(found[1], "-1", "SUM", 1), "", found[2], found[3], found[4], "", "bits", ""}
	}
	return iperfLine().FindStringSubmatch(text)
}

// iperf adds up the streams, and leaves out the sums and summaries that repeat them.
func iperf(sample []line) *dialect {
	if !begins(sample, func(text string) bool { return iperfFields(text) != nil }) {
		return nil
	}
	// A server of iperf 2 numbers the streams of later tests on, and counts the time of each from 0.
	reached, furthest, reconnected := map[string]float64{}, 0.0, false
	errAnotherTest := errors.New("another test begins here; give each a file of its own")
	return &dialect{
		description: "iperf's report, the rates of all streams", header: []string{"time", "bit/s", "stream", "role"},
		places: []string{"role"}, overlapping: true,
		translate: func(text string) ([]string, error) {
			found := iperfFields(text)
			reconnected = reconnected || furthest > 0 && strings.Contains(text, " connected with ")
			if found == nil || found[1] == "SUM" || hasWord(found[8], []string{"sender", "receiver", "omitted"}) {
				return nil, nil
			}
			from, badFrom := strconv.ParseFloat(found[3], 64)
			to, badTo := strconv.ParseFloat(found[4], 64)
			rate, badRate := strconv.ParseFloat(found[5], 64)
			switch stream := found[1]; {
			case cmp.Or(badFrom, badTo, badRate) != nil:
				return nil, errors.New("a number is damaged")
			case from == 0 && reached[stream] == 0 && (reconnected || furthest > 2*to):
				return nil, errAnotherTest
			case from > 0 || reached[stream] == 0:
				reached[stream], furthest = to, max(furthest, to)
			case to >= reached[stream]/2: // iperf 2 does not mark its summary
				return nil, nil
			default:
				return nil, errAnotherTest
			}
			base := 1000.0
			if found[7] == "Bytes" {
				rate, base = 8*rate, 1024
			}
			for range strings.Index(" KMGT", found[6]) {
				rate *= base
			}
			return []string{found[3] + " <> " + found[4], strconv.FormatFloat(rate, 'e', -1, 64), found[1], found[2]}, nil
		},
	}
}

var (
	ns3Line   = pattern(`^([-+rdt]) (\d\S*) (?:/NodeList/(\d+)(?:/DeviceList/(\d+))?.*?)?\bns3::\w+Header `)
	ns3Length = pattern(`ns3::Ipv4Header \(.*?length: (\d+)|ns3::Ipv6Header \(.*?Payload Length (\d+)`)
)

func ns3(sample []line) *dialect {
	if !begins(sample, ns3Line().MatchString) {
		return nil
	}
	return &dialect{
		description: "ns-3's trace, lengths of IP packets only", header: []string{"event", "time (s)", "bytes", "node", "device"},
		places: []string{"node", "device"},
		translate: func(text string) ([]string, error) {
			found, length := ns3Line().FindStringSubmatch(text), ns3Length().FindStringSubmatch(text)
			switch {
			case length == nil:
				return nil, nil
			case found == nil:
				return nil, errors.New("the packet has no event and time")
			}
			bytes, err := strconv.Atoi(length[1] + length[2])
			if length[2] != "" {
				bytes += 40 // the header of IPv6
			}
			return []string{found[1], found[2], strconv.Itoa(bytes), found[3], found[4]}, err
		},
	}
}

// mahimahiLog reads the log of mm-link: + is an arrival, - a departure, # a chance to send, and d a drop.
func mahimahiLog(sample []line) *dialect {
	if !strings.HasPrefix(sample[0].text, "# mahimahi") {
		return nil
	}
	return &dialect{
		description: "mahimahi's log", header: []string{"time (ms)", "event", "bytes"},
		translate: func(text string) ([]string, error) {
			switch fields := strings.Fields(text); {
			case strings.HasPrefix(text, "#"):
				return nil, nil
			case len(fields) == 4 && fields[1] == "d":
				return []string{fields[0], fields[1], fields[3]}, nil
			case len(fields) >= 3:
				return fields[:3], nil
			}
			return nil, errors.New("the line needs a time, an event and a size")
		},
	}
}

// table is the shape of the translated lines, and translated is the sample without the lines that are no records.
func (d *dialect) table(sample []line) (t *table, translated []line, err error) {
	t = &table{splitter: splitter{delimiter: '\t'}, header: d.header, places: d.places}
	for _, l := range sample {
		if l, err = d.line(l); err != nil {
			return nil, nil, err
		}
		if l.text != "" {
			row := append(t.split(l.text, nil), make([]string, len(d.header))...)
			translated, t.rows = append(translated, l), append(t.rows, row[:len(d.header)])
		}
	}
	if t.rows == nil {
		return nil, nil, fmt.Errorf("this is %s, and it has no records", d.description)
	}
	return t, translated, nil
}

// line has the fields between tabs, or no text if it is no record.
func (d *dialect) line(l line) (line, error) {
	fields, err := d.translate(strings.ReplaceAll(l.text, "\t", " "))
	if err != nil {
		return l, lineError{fmt.Errorf(`%w: "%s"`, err, excerpt(l.text)), l.number}
	}
	return line{l.number, strings.Join(fields, "\t")}, nil
}

var (
	ns2Flags      = pattern(`^[-A-Z]{4,7}$`)
	statsDuration = pattern(`^\| *Duration: *([\d. ]+) secs`)
)

// nameNS2Columns gives a header to a wired trace of ns-2, which has none.
func (t *table) nameNS2Columns() {
	names := []string{"event", "time (s)", "from", "to", "type", "bytes", "flags", "flow", "source", "destination", "sequence", "id"}
	if row := t.rows[0]; t.header == nil && len(row) >= len(names) && len(row[0]) == 1 && strings.Contains("+-rdh", row[0]) && ns2Flags().MatchString(row[6]) {
		t.header, t.places = names, []string{"from", "to"}
	}
}

// nameMRTGColumns gives a header to a log of MRTG. Its first line is no record: it has the time of the second, and two counters.
func (t *table) nameMRTGColumns(sample []line) (found bool) {
	names := []string{"time (s)", "in (B/s)", "out (B/s)", "max in (B/s)", "max out (B/s)"}
	first := strings.Fields(sample[0].text)
	if found = t.start == 1 && t.width() == len(names) && len(first) == 3 && first[0] == t.rows[0][0] && isDigits(strings.Join(first, "")); found {
		t.header, t.headerEnd = names, 1
	}
	return found
}

// cutStatsTitle drops the title of tshark's table of intervals, and gives the duration at which the last ends.
func cutStatsTitle(sample []line) (rest []line, duration string, found bool) {
	if !begins(sample, func(text string) bool { return strings.Trim(text, "| ") == "IO Statistics" }) {
		return sample, "", false
	}
	for i, l := range sample {
		if match := statsDuration().FindStringSubmatch(l.text); match != nil {
			duration = strings.ReplaceAll(match[1], " ", "0") // some versions pad the fraction with spaces
		}
		if name, _, isRow := strings.Cut(strings.TrimLeft(l.text, "| "), "|"); isRow && !strings.Contains(name, ":") && hasWord(name, []string{"interval", "time"}) {
			return sample[i:], duration, true
		}
	}
	return sample, duration, true
}
