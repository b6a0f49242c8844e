// Package figures reproduces the figures of the five papers by simulation, and
// judges what each paper says of its figure against the data.
package figures

import (
	"context"
	"fmt"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/scenarios"
)

// Paper is where a figure comes from.
type Paper struct {
	Authors, Title string
}

var (
	extremalPaper = Paper{"Guillemin, Likhanov, Mazumdar and Rosenberg", "Extremal traffic and bounds for the mean delay of multiplexed regulated traffic streams"}
	networkPaper  = Paper{"Guillemin, Mazumdar, Rosenberg and Ying", "Network calculus for mean delay analysis through a network"}
	overflowPaper = Paper{"Guillemin, Likhanov, Mazumdar, Rosenberg and Ying", "Buffer overflow bounds for multiplexed regulated traffic streams"}
	packetPaper   = Paper{"Lee", "Tight performance bounds for queues with leaky-bucket-regulated arrivals"}
	sbbPaper      = Paper{"Starobinski and Sidi", "Stochastically bounded burstiness for communication networks"}
)

// Definition is a figure that can be computed.
type Definition struct {
	// ID ends with the figure's number in its paper.
	ID, Title string
	Paper     Paper
	// Scenarios are the shipped scenarios that it is drawn from. The first is simulated.
	Scenarios []string

	draw func(*experiment) content
}

// All lists the figures, paper by paper.
func All() []Definition {
	define := func(id string, paper Paper, draw func(*experiment) content, title string) Definition {
		return Definition{id, title, paper, []string{id}, draw}
	}
	return []Definition{
		define("extremal-1", extremalPaper, shortBusyPeriod, "The worst backlog path of a short busy period"),
		define("extremal-2", extremalPaper, longBusyPeriod, "The worst backlog path of a long busy period"),
		define("extremal-3", extremalPaper, delayByBusyPeriod, "The worst mean delay against the length of the busy period"),
		define("extremal-4", extremalPaper, delayByLoad, "Three bounds on the mean delay of one source"),
		define("extremal-5", extremalPaper, delayOfExtremalMix, "Mean delay of many extremal sources"),
		define("network-1", networkPaper, ingressDelay, "Mean delay at an ingress node"),
		define("network-2", networkPaper, delayByClass, "Mean delay of each class"),
		define("network-5", networkPaper, delayAtSecondNode, "Mean delay at a second node"),
		define("overflow-1", overflowPaper, overflowByBuffer, "Overflow against the buffer size"),
		define("overflow-2", overflowPaper, overflowBySources, "Overflow against the number of sources"),
		define("packet-3", packetPaper, worstSchedule, "The worst admission schedule"),
		define("packet-4", packetPaper, waitByRate, "The worst mean wait against the token rate"),
		define("packet-5", packetPaper, waitByBucket, "The worst mean wait against the bucket size"),
		define("packet-6", packetPaper, linearWaitError, "The error of the linear approximation"),
		{"sbb-2", "One exponential against two", sbbPaper, []string{"sbb-2", multiplexerScenario}, twoTimeScales},
		{"sbb-3", "Three exponentials reduced to two, and to one", sbbPaper, nil, reduction},
	}
}

// Figure is a computed figure.
type Figure struct {
	Definition
	content
	// Warnings say where the simulation fell short.
	Warnings []string
}

type content struct {
	Chart chart.Figure
	// Caption says what is drawn, and which parameters the paper leaves open.
	Caption string
	Claims  []Claim
}

// Params names the parameters that can be set: all but the one along the figure's axis.
func (d Definition) Params() (names []string) {
	if len(d.Scenarios) == 0 {
		return nil
	}
	scenario, err := loadShipped(d.Scenarios[0], nil)
	if err != nil {
		return nil // Compute reports it
	}
	for _, p := range scenario.Params {
		if n := len(scenario.Swept); n == 0 || p.Name != scenario.Swept[n-1] {
			names = append(names, p.Name)
		}
	}
	return names
}

// Compute simulates and draws the figure, with some of its Params set. The paper's
// claims are judged only where those keep the paper's values.
func (d Definition) Compute(ctx context.Context, set scenarios.Overrides, settings study.Settings, progress func(study.Progress)) (*Figure, error) {
	e := &experiment{ctx: ctx}
	if len(d.Scenarios) > 0 {
		if err := e.simulate(d.Scenarios[0], set, settings, progress); err != nil {
			return nil, fmt.Errorf("%s: %w", d.ID, err)
		}
	}
	drawn := d.draw(e)
	if e.err != nil {
		return nil, fmt.Errorf("%s: %w", d.ID, e.err)
	}
	if e.changed {
		drawn.Claims, drawn.Caption = nil, drawn.Caption+" The parameters were changed, so the paper's claims are not judged."
	}
	for _, point := range e.points {
		for _, warning := range point.Warnings {
			e.warn(warning)
		}
	}
	return &Figure{d, drawn, e.warnings}, nil
}
