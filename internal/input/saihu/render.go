package saihu

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// render writes the scenario. It does so by hand, since the YAML library cannot
// put a comment above a one-line map in a list.
func (m model) render(file string) string {
	var b strings.Builder
	comment(&b, "", fmt.Sprintf("Imported from %q by fluidsim import.", file))
	comment(&b, "", m.notes...)
	fmt.Fprintf(&b, "format: %d\nname: %s\n\n", scenarios.Format, yamlText(m.name))

	if m.alsoFIFO {
		fmt.Fprintf(&b, "params: {%s: 1}\nsweep: {%[1]s: [1, 0]}\n\n", heeded)
	}

	comment(&b, "", "One node for each server: capacity and latency are its service curve, and line_rate, where it is higher, "+
		"is the rate of its outgoing link.")
	b.WriteString("nodes:\n")
	for i, node := range m.Nodes {
		comment(&b, "  ", m.nodeNotes[i]...)
		fmt.Fprintf(&b, "  - {%s}\n", strings.Join(nodeFields(node), ", "))
	}

	b.WriteString("\n")
	comment(&b, "", "Each flow empties its token bucket again and again. The flows begin together, which comes nearest to "+
		"the worst case; remove phase to make them independent.")
	b.WriteString("flows:\n")
	for i, flow := range m.Flows {
		comment(&b, "  ", m.flowNotes[i]...)
		fmt.Fprintf(&b, "  - {%s%s}\n", strings.Join(m.flowFields(flow), ", "), multicastField(flow))
	}
	b.WriteString("\nmeasure:\n  max_delay: true\n")
	if len(m.deadlines) > 0 {
		b.WriteString("\n# The deadlines. Check them with: fluidsim bounds --check\ntargets:\n")
	}
	for _, d := range m.deadlines {
		fmt.Fprintf(&b, "  - {metric: max_delay, flow: %s, below: %s}\n", yamlText(d.path), units.Exact(d.time, units.Time))
	}
	return b.String()
}

func nodeFields(node topology.Node) []string {
	fields := []string{"name: " + yamlText(node.Name), "capacity: " + units.Exact(node.Capacity, units.Rate)}
	if node.Latency > 0 {
		fields = append(fields, "latency: "+units.Exact(node.Latency, units.Time))
	}
	if node.Propagation > 0 {
		fields = append(fields, "propagation: "+units.Exact(node.Propagation, units.Time))
	}
	if node.MaxPacket > 0 {
		fields = append(fields, "max_packet: "+units.Exact(node.MaxPacket, units.Volume))
	}
	if node.LineRate > node.Capacity {
		fields = append(fields, "line_rate: "+units.Exact(node.LineRate, units.Rate))
	}
	return fields
}

func pathFields(name string, nodes []string) string {
	path := make([]string, len(nodes))
	for i, node := range nodes {
		path[i] = yamlText(node)
	}
	return "name: " + yamlText(name) + ", path: [" + strings.Join(path, ", ") + "]"
}

// multicastField has a line for each further path.
func multicastField(flow topology.Flow) string {
	if len(flow.Multicast) == 0 {
		return ""
	}
	var branches []string
	for _, branch := range flow.Multicast {
		branches = append(branches, "\n      {"+pathFields(branch.Name, branch.Path)+"}")
	}
	return ", multicast: [" + strings.Join(branches, ",") + "]"
}

func (m model) flowFields(flow topology.Flow) []string {
	fields := []string{pathFields(flow.Name, flow.Path)}
	if flow.Priority != 0 && m.alsoFIFO {
		fields = append(fields, fmt.Sprintf("priority: %d * %s", flow.Priority, heeded))
	} else if flow.Priority != 0 {
		fields = append(fields, fmt.Sprint("priority: ", flow.Priority))
	}
	rho := "rho: " + units.Exact(flow.Source.MeanRate(), units.Rate)
	source, isBursty := flow.Source.(sources.OnOff)
	if !isBursty {
		return append(fields, "source: constant", rho)
	}
	fields = append(fields, "sigma: "+units.Exact(source.Sigma, units.Volume), rho)
	if !math.IsInf(source.Peak, 1) {
		fields = append(fields, "peak: "+units.Exact(source.Peak, units.Rate))
	}
	return append(fields, "phase: aligned")
}

// yamlText quotes a name unless every YAML reader takes it for plain text. Go's
// escapes are all YAML's too.
func yamlText(name string) string {
	isPlain := name != "" && !slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}, strings.ToLower(name))
	for i, r := range name {
		isPlain = isPlain && (unicode.IsLetter(r) || i > 0 && (unicode.IsDigit(r) || strings.ContainsRune("_-.", r)))
	}
	if isPlain {
		return name
	}
	return strconv.Quote(name)
}

// comment writes each note as a sentence, wrapped. Notes hold users' names only
// in quotes, so none has a line break.
func comment(b *strings.Builder, indent string, notes ...string) {
	const width = 98
	for _, note := range notes {
		line := indent + "#"
		for word := range strings.FieldsSeq(strings.ToUpper(note[:1]) + strings.TrimSuffix(note[1:], ".") + ".") {
			if len(line)+1+len(word) > width && len(line) > len(indent)+1 {
				b.WriteString(line + "\n")
				line = indent + "#"
			}
			line += " " + word
		}
		b.WriteString(line + "\n")
	}
}
