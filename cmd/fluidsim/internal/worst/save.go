package worst

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/topology"
)

// Save writes each witness into dir as a scenario and a picture, and returns the scenarios' paths.
func (s *Study) Save(ctx context.Context, dir string, observe func(label string, fraction float64)) ([]string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	var saved []string
	taken, total := map[string]bool{}, len(slices.Concat(s.points...))
	for point, brackets := range s.points {
		for _, b := range brackets {
			if b.unbounded != nil {
				continue
			}
			observe("saving "+b.path.Name, float64(len(saved))/float64(total))
			name := s.fileName(point, b.path.Name, taken)
			path := filepath.Join(dir, name+".yaml")
			if err := atomicfile.Copy(path, 0o666, strings.NewReader(s.scenarioText(point, b, name))); err != nil {
				return nil, err
			}
			picture, err := s.picture(ctx, b)
			if err != nil {
				return nil, err
			}
			if err := picture.Save(dir, name); err != nil {
				return nil, err
			}
			saved = append(saved, path)
		}
	}
	return saved, nil
}

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// fileName is safe on every system, and unlike those taken even where case is ignored.
func (s *Study) fileName(point int, flow string, taken map[string]bool) string {
	stem := "witness-" + unsafeInFileName.ReplaceAllString(flow, "_")
	if len(s.points) > 1 {
		stem += fmt.Sprint("-point-", point+1)
	}
	name := stem
	for i := 2; taken[strings.ToLower(name)]; i++ {
		name = fmt.Sprint(stem, "-", i)
	}
	taken[strings.ToLower(name)] = true
	return name
}

// scenarioText writes every number exactly, since the order of two bursts can hang on the last digits.
func (s *Study) scenarioText(point int, b *bracket, name string) string {
	about := fmt.Sprintf("Traffic that %s allows, and that delays %s by %s.", s.scenario.Name, b.path.Name, s.time(b.witness.Delay))
	if swept := s.swept(point); swept != "" {
		about += " It is for " + swept + "."
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# Found by fluidsim worst. Each flow stands for all its copies, after their shapers.\nformat: %d\nname: %s\ndescription: %q\nnodes:\n",
		scenarios.Format, name, about)
	for _, node := range b.witness.Network.Nodes {
		fmt.Fprintf(&text, "  - {name: %q%s}\n", node.Name, s.nodeFields(node))
	}
	text.WriteString("flows:\n")
	for _, flow := range b.witness.Network.Flows {
		fmt.Fprintf(&text, "  - name: %q\n    path: %s\n", flow.Name, quotedList(flow.Path))
		if flow.Priority != 0 {
			fmt.Fprintf(&text, "    priority: %d\n", flow.Priority)
		}
		for i, branch := range flow.Multicast {
			if i == 0 {
				text.WriteString("    multicast:\n")
			}
			fmt.Fprintf(&text, "      - {name: %q, path: %s}\n", branch.Name, quotedList(branch.Path))
		}
		text.WriteString("    source: schedule\n    points:\n")
		for _, p := range pointsOf(flow) {
			fmt.Fprintf(&text, "      - [%s, %s]\n", s.inBaseUnit(p[0], units.Time), s.inBaseUnit(p[1], units.Volume))
		}
	}
	text.WriteString("measure: {max_delay: true}\nrun: {engine: exact}\n")
	return text.String()
}

func (s *Study) nodeFields(node topology.Node) string {
	fields := ", capacity: " + s.exact(node.Capacity, units.Rate)
	if !math.IsInf(node.Limit(), 1) {
		fields += ", buffer: " + s.exact(node.Limit(), units.Volume)
	}
	if node.Latency > 0 {
		fields += ", latency: " + s.exact(node.Latency, units.Time)
	}
	if node.Propagation > 0 {
		fields += ", propagation: " + s.exact(node.Propagation, units.Time)
	}
	return fields
}

func (s *Study) exact(value float64, d units.Dimension) string {
	if !s.scenario.Units {
		d = units.Plain
	}
	return units.Exact(value, d)
}

// inBaseUnit keeps a column of long numbers in one unit.
func (s *Study) inBaseUnit(value float64, d units.Dimension) string {
	if !s.scenario.Units {
		return units.Number(value, -1)
	}
	return units.Number(value, -1) + " " + d.Symbol()
}

// quotedList relies on Go's escapes all being YAML's too.
func quotedList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
