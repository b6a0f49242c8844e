package scenarios

import (
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/sources"
)

// sourceKind is one value of a flow's source key.
type sourceKind struct {
	name string
	keys []string
	read func(s section, slot float64) sources.Source
}

// sourceKinds begins with the default.
var sourceKinds = []sourceKind{
	{"onoff", []string{"sigma", "rho", "peak", "mean_on", "mean_off", "plateau", "phase"}, readOnOff},
	{"extremal", []string{"sigma", "rho", "peak", "phase", "maximize", "level"}, readExtremal},
	{"exp-off", []string{"sigma", "rho", "peak", "mean_on", "mean_off"}, readExpOff},
	{"markov", []string{"sigma", "rho", "peak", "mean_on", "mean_off"}, readMarkov},
	{"constant", []string{"rho"}, readConstant},
	{"packets", []string{"sigma", "rho", "packet", "phase"}, readPackets},
	{"modulated", []string{"transitions", "arrivals"}, readModulated},
	{"trace", []string{"file", "rho", "packet", "time_column", "size_column", "time_unit", "size_unit", "gaps", "spread", "date_order", "where"}, readTrace},
	{"schedule", []string{"points"}, readSchedule},
}

// readSource is nil for a flow that only declares sbb, and may be after an error.
func readSource(s section, slot float64) sources.Source {
	var names, given []string
	for _, kind := range sourceKinds {
		names = append(names, kind.name)
	}
	for key := range s.values {
		if !slices.Contains(generalKeys, key) {
			given = append(given, key)
		}
	}
	kind := sourceKinds[0]
	switch name := s.choice("source", names...); {
	case name != "":
		kind = sourceKinds[slices.Index(names, name)]
	case s.has("source"), s.excused["source"], len(given) == 0 && (s.has("sbb") || s.excused["sbb"]):
		return nil
	}
	slices.Sort(given)
	for _, key := range given {
		if !slices.Contains(kind.keys, key) {
			s.r.fail(s.values[key], "%s does not apply to the source %s, which takes %s%s",
				key, kind.name, strings.Join(kind.keys, ", "), ownersOf(key))
		}
	}
	return kind.read(s, slot)
}

func ownersOf(key string) string {
	var owners []string
	for _, kind := range sourceKinds {
		if slices.Contains(kind.keys, key) {
			owners = append(owners, kind.name)
		}
	}
	return "; remove it, or set source to " + strings.Join(owners, " or ")
}

func readBucket(s section) sources.Envelope {
	return sources.Envelope{
		Sigma: s.needed("sigma", units.Volume), Rho: s.needed("rho", units.Rate), Peak: s.limit("peak", units.Rate),
	}
}

// readBursts reads sigma and rho, or works them out from mean_on and mean_off.
func readBursts(s section) sources.Envelope {
	if !s.has("mean_on") && !s.has("mean_off") {
		return readBucket(s)
	}
	wrong := sources.Envelope{Sigma: math.NaN(), Rho: math.NaN()}
	for _, key := range []string{"sigma", "rho"} {
		if s.has(key) {
			s.r.fail(s.values[key], "%s and mean_on or mean_off both set the bursts; give sigma and rho, or peak, mean_on and mean_off", key)
			return wrong
		}
	}
	if !s.require("peak", "mean_on", "mean_off") {
		return wrong
	}
	peak := s.r.positive(s.values["peak"], "peak", units.Rate)
	on := s.r.positive(s.values["mean_on"], "mean_on", units.Time)
	off := s.r.positive(s.values["mean_off"], "mean_off", units.Time)
	rho := peak * on / (on + off)
	return sources.Envelope{Sigma: rho * off, Rho: rho, Peak: peak}
}

func readPhase(s section) sources.Phase {
	switch s.choice("phase", "random", "aligned", "interleaved") {
	case "aligned":
		return sources.Aligned
	case "interleaved":
		return sources.Interleaved
	}
	return sources.Random
}

func readOnOff(s section, _ float64) sources.Source {
	e := readBursts(s)
	return sources.OnOff{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak, Plateau: s.number("plateau", units.Time, 0), Phase: readPhase(s)}
}

func readExtremal(s section, _ float64) sources.Source {
	e := readBucket(s)
	source := sources.Extremal{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak, Phase: readPhase(s)}
	if s.choice("maximize", "mean_delay", "overflow") == "overflow" {
		source.Maximize, source.Level = sources.Overflow, s.needed("level", units.Volume)
	} else if s.has("level") && !s.r.failed[s.values["maximize"]] && !s.excused["maximize"] {
		s.r.fail(s.values["level"], "level applies only with maximize: overflow")
	}
	return source
}

func readExpOff(s section, _ float64) sources.Source { return sources.ExpOff(readBursts(s)) }

func readMarkov(s section, _ float64) sources.Source { return sources.Markov(readBursts(s)) }

func readConstant(s section, _ float64) sources.Source {
	return sources.Constant{Rho: s.needed("rho", units.Rate)}
}

func readPackets(s section, _ float64) sources.Source {
	return sources.Packets{
		Sigma: s.needed("sigma", units.Volume), Rho: s.needed("rho", units.Rate),
		Packet: s.needed("packet", units.Volume), Phase: readPhase(s),
	}
}

func readModulated(s section, slot float64) sources.Source {
	r, source := s.r, sources.Modulated{Slot: slot}
	s.require("transitions", "arrivals")
	for _, row := range r.items(s.values["transitions"], "transitions", maxStates) {
		var probabilities []float64
		for _, p := range r.items(row, "a row of transitions", maxStates) {
			probabilities = append(probabilities, r.number(p, "a transition probability", units.Plain))
		}
		source.Transitions = append(source.Transitions, probabilities)
	}
	for _, state := range r.items(s.values["arrivals"], "arrivals", maxStates) {
		var outcomes []sources.Outcome
		if r.isMap(state, "a map from volume to probability, such as {0: 0.9, 2: 0.1}") {
			for _, e := range state.entries {
				outcomes = append(outcomes, sources.Outcome{
					Volume:      r.number(e.key, "a volume", units.Volume),
					Probability: r.number(e.value, "a probability", units.Plain),
				})
			}
		}
		source.Arrivals = append(source.Arrivals, outcomes)
	}
	return source
}

func readSchedule(s section, _ float64) sources.Source {
	r, source := s.r, sources.Schedule{}
	s.require("points")
	for _, point := range r.items(s.values["points"], "points", maxValues) {
		if point.kind != list || len(point.items) != 2 {
			r.fail(point, "a point is a list of a time and the volume sent so far, such as [2 ms, 1500 B]")
			return nil
		}
		source.Times = append(source.Times, r.number(point.items[0], "the time of a point", units.Time))
		source.Volumes = append(source.Volumes, r.number(point.items[1], "the volume of a point", units.Volume))
	}
	return source
}
