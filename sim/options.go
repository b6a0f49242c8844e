package sim

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// Options control a simulation. The zero value of each field is its default.
type Options struct {
	Seed uint64
	// Precision is the wanted half-width of each 95% interval, relative to its
	// value; 0.01 by default.
	Precision float64
	// MaxReplications caps the pursuit of Precision. The default is as many as a
	// minute of work is forecast to give, and at least 256.
	MaxReplications int
	// Replications, if positive, is a fixed number, and Precision plays no part.
	Replications int
	// Horizon is the measured time of a replication, Warmup the time before it,
	// and Step that of the stepped engine. All are automatic by default.
	Horizon float64
	Warmup  *float64
	Step    float64
	// Engine is "auto", "stepped" or "exact".
	Engine string
	// Rare is "auto", "on" or "off": importance sampling of overflow.
	Rare string
	// Only, if set, lists the values that must reach Precision. The others are as
	// precise as the work for those happens to make them.
	Only []metrics.Key

	// Kernel is "auto", "avx512", "avx2" or "go". It changes no number.
	Kernel string
	// Workers is the number of threads; all CPUs by default. It changes no number.
	Workers int
}

// The words of Options and Result.
const (
	auto          = "auto"
	steppedEngine = "stepped"
	exactEngine   = "exact"
	on, off       = "on", "off"
	counting      = "counting"
	sampling      = "importance-sampling"
)

// OptionError is a setting, or a part of the network, that the simulator cannot honour.
type OptionError struct {
	Option, Reason string
}

func (e *OptionError) Error() string { return e.Option + ": " + e.Reason }

// wants reports whether a value must reach the precision.
func (o Options) wants(key metrics.Key) bool { return len(o.Only) == 0 || slices.Contains(o.Only, key) }

// mostWorkers keeps a slip of the finger from taking all memory.
const mostWorkers = 1024

// settled checks the options and fills in their defaults.
func (o Options) settled() (Options, error) {
	o.Precision, o.Workers = cmp.Or(o.Precision, 0.01), min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), mostWorkers)
	o.Engine, o.Rare, o.Kernel = cmp.Or(o.Engine, auto), cmp.Or(o.Rare, auto), cmp.Or(o.Kernel, auto)
	warmup := 0.0
	if o.Warmup != nil {
		warmup = *o.Warmup
	}
	for _, number := range []struct {
		name  string
		value float64
	}{
		{"precision", o.Precision}, {"max_replications", float64(o.MaxReplications)}, {"replications", float64(o.Replications)},
		{"horizon", o.Horizon}, {"warmup", warmup}, {"step", o.Step}, {"workers", float64(o.Workers)},
	} {
		if !(number.value >= 0) || math.IsInf(number.value, 1) {
			return o, &OptionError{number.name, fmt.Sprintf("must be finite and not negative, and is %g", number.value)}
		}
	}
	for _, word := range []struct {
		name, value string
		choices     []string
	}{
		{"engine", o.Engine, []string{auto, steppedEngine, exactEngine}},
		{"rare", o.Rare, []string{auto, on, off}},
		{"kernel", o.Kernel, append([]string{auto}, kernel.Available()...)},
	} {
		if !slices.Contains(word.choices, word.value) {
			return o, &OptionError{word.name, fmt.Sprintf("%q is not available here; use %s", word.value, strings.Join(word.choices, ", "))}
		}
	}
	if o.Kernel == auto {
		o.Kernel = kernel.Available()[0]
	}
	return o, nil
}
