package tightness

import (
	"embed"
	"fmt"
	"strings"

	"github.com/fluidsim/fluidsim/scenarios"
)

//go:embed suite/*.yaml
var suiteFiles embed.FS

// SuitePrecision is enough for ratios that are read to two digits.
const SuitePrecision = 0.03

// SuiteBudget is the seconds for each point. It keeps a few rare rows from taking minutes.
const SuiteBudget = 4

// Suite is the shipped scenarios. Each varies one thing.
func Suite() ([]*scenarios.Scenario, error) {
	files, err := suiteFiles.ReadDir("suite")
	if err != nil {
		return nil, err
	}
	var texts [][]byte
	for _, file := range files {
		text, err := suiteFiles.ReadFile("suite/" + file.Name())
		if err != nil {
			return nil, err
		}
		texts = append(texts, text)
	}
	for _, depth := range []int{2, 3, 4, 6, 8} {
		texts = append(texts, tandem(depth))
	}
	suite := make([]*scenarios.Scenario, len(texts))
	for i, text := range texts {
		if suite[i], err = scenarios.Parse("suite", text, nil); err != nil {
			return nil, err
		}
	}
	return suite, nil
}

// tandem is a line of nodes at load 0.7, of which 20 sources cross all and 30
// more cross each. A sweep cannot change the number of nodes, so each depth is
// a scenario of its own, under one name.
func tandem(depth int) []byte {
	const source = "sigma: 1, rho: 0.014, peak: 2"
	var nodes, flows strings.Builder
	path := make([]string, depth)
	for i := range path {
		path[i] = fmt.Sprint("n", i+1)
		fmt.Fprintf(&nodes, "  - {name: %s, capacity: 1}\n", path[i])
		fmt.Fprintf(&flows, "  - {name: cross-%[1]s, count: 30, path: [%[1]s], %s}\n", path[i], source)
	}
	return fmt.Appendf(nil, `name: depth
params: {depth: 2}
sweep: {depth: [%d]}
nodes:
%sflows:
%s  - {name: through, count: 20, path: [%s], %s}
measure: {max_delay: true}
`, depth, &nodes, &flows, strings.Join(path, ", "), source)
}
