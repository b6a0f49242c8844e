// Package saihu turns the networks of the Saihu analysis tool, in its
// output-port JSON or in WOPANet XML, into scenarios.
//
// What fluidsim does not model is replaced by something pessimistic, with a
// warning, or refused by name. Nothing that could add to a delay is dropped.
package saihu

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/textfile"
	"github.com/fluidsim/fluidsim/scenarios"
)

// The limits that docs/import.md states.
const (
	maxFileSize   = 8 << 20
	maxValues     = 500_000
	maxNesting    = 32
	maxNameLength = 200
	maxSegments   = 100
	maxMessages   = 50
)

// exactDigits are kept of a computed number, so that rounding does not show in the scenario.
const exactDigits = 12

// Options give the units of the times and sizes that an XML file writes without
// one. The tools that read the format disagree on them, so there is no default.
type Options struct {
	TimeUnit, DataUnit string
}

// Result is an imported network.
type Result struct {
	// Scenario is the text of a valid scenario file.
	Scenario string
	// Warnings say what was replaced or ignored. Each begins with its place.
	Warnings []string
}

// network is what both formats describe, in bits and seconds.
type network struct {
	name       string
	packetizer *element
	// analysisOptions tune other analysers.
	analysisOptions []string
	servers         []server
	flows           []flow
}

// server offers the greatest of its rate-latency curves.
type server struct {
	name   string
	origin *element
	curve  []segment
	// lineRate is zero if the file gives none.
	lineRate    float64
	propagation float64
	// fifo is the attribute, if any, that declares one queue for all priorities.
	fifo *element
}

// flow keeps to the least of its token buckets.
type flow struct {
	name   string
	origin *element
	curve  []segment
	// routes has more than one entry for multicast.
	routes   []route
	priority int
	// packet reads the largest packet, or zero if the file gives none. A length that plays no part needs no unit.
	packet func() float64
}

// segment is a latency and a rate for a server, a burst and a rate for a flow.
type segment struct{ offset, rate float64 }

type route struct {
	name    string
	servers []string
	// deadline is 0 for none. outside is the propagation before the first server and after the last.
	deadline, outside float64
}

// ImportFile converts the network in a file.
func ImportFile(path string, options Options) (Result, error) {
	data, err := textfile.ReadFile(path, maxFileSize)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w", path, err)
	}
	return Import(path, data, options)
}

// Import converts a network, whose format it tells from the contents. Every line
// of an error begins with the path, and is about the input.
func Import(path string, data []byte, options Options) (Result, error) {
	if err := textfile.CheckSize(data, maxFileSize); err != nil {
		return Result{}, fmt.Errorf("%s: %w", path, err)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return Result{}, fmt.Errorf("%s:1:1: %w", path, err)
	}
	log := &log{path: path, text: text}
	if offset, guessed := textfile.FirstGuess(data); guessed {
		log.warn(&element{offset: offset}, textfile.Guessed)
	}
	var net network
	switch trimmed := strings.TrimSpace(text); {
	case strings.HasPrefix(trimmed, "<"):
		if root := log.parseXML(data); root != nil {
			net = readPhysical(log, root, options)
		}
	case strings.HasPrefix(trimmed, "{"), strings.HasPrefix(trimmed, "/"):
		if root := log.parseJSON(); root != nil {
			net = readPorts(log, root)
		}
	case trimmed == "":
		log.fail(&element{}, "the file is empty")
	default:
		log.fail(&element{}, "this is neither Saihu's JSON, which begins with {, nor WOPANet XML, which begins with <")
	}
	if log.readPriorities(net.flows); log.failed() {
		return Result{}, log.err()
	}
	if net.name == "" {
		net.name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	}
	model := convert(log, net)
	if log.failed() {
		return Result{}, log.err()
	}
	scenario := model.render(filepath.Base(path))
	// This holds the result to the limits on scenarios.
	_, err = scenarios.Parse(path, []byte(scenario), nil)
	if faults, ok := errors.AsType[scenarios.Errors](err); ok {
		return Result{}, fmt.Errorf("%s: the network does not fit in a scenario: %s", path, faults[0].Message)
	}
	return Result{scenario, log.lines(log.warnings)}, nil
}
