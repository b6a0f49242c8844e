package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// Options control a simulation. The zero value of each field is its default.
type Options struct {
	Seed uint64
	// Precision is the wanted half-width of each 95% interval, relative to its
	// value; 0.01 by default.
	Precision float64
	// Budget is the processor time that the job may take, in seconds, pilots included. It is
	// forecast from counts of work, so the numbers still repeat. The default is a minute, or
	// no limit where MaxReplications or Replications is set.
	Budget float64
	// MaxReplications, if positive, caps the pursuit of Precision.
	MaxReplications int
	// Replications, if positive, is a fixed number, and Precision plays no part.
	Replications int
	// Horizon is the measured time of a replication, Warmup the time before it,
	// and Step that of the stepped engine. All are automatic by default.
	Horizon float64
	Warmup  *float64
	Step    float64
	// Engine is EngineAuto, EngineStepped or EngineExact.
	Engine string
	// Rare is RareAuto, RareOn or RareOff: importance sampling of overflow, loss and long delays.
	Rare string
	// Only, if set, lists the values that must reach Precision. The others are as
	// precise as the work for those happens to make them.
	Only []metrics.Key
	// Targets keep the run going until each is decided, or the budget ends. One is decided when
	// its limit lies 3.3 standard errors from the value. Those on maxima have no effect.
	Targets []metrics.Target

	// Kernel is KernelAuto, or one that the processor can run. It changes no number.
	Kernel string
	// Workers is the number of threads; all CPUs by default. It changes no number.
	Workers int
}

// The values of Options.Engine, Options.Rare and Options.Kernel.
const (
	EngineAuto    = "auto"
	EngineStepped = "stepped"
	EngineExact   = "exact"
	RareAuto      = "auto"
	RareOn        = "on"
	RareOff       = "off"

	KernelAuto   = "auto"
	KernelAVX512 = "avx512"
	KernelAVX2   = "avx2"
	KernelNEON   = "neon"
	KernelGo     = "go"
)

// OptionError is a setting, or a part of the network, that the simulator cannot honour.
type OptionError struct {
	Option, Reason string
}

func (e *OptionError) Error() string { return e.Option + ": " + e.Reason }

// asOptionError gives a refusal of the pilots its public type.
func asOptionError(err error) error {
	if refusal, ok := errors.AsType[*tune.Refusal](err); ok {
		return (*OptionError)(refusal)
	}
	return err
}

// mostWorkers keeps a slip of the finger from taking all memory.
const mostWorkers = 1024

// settled checks the options and fills in their defaults.
func (o Options) settled() (Options, error) {
	o.Precision, o.Workers = cmp.Or(o.Precision, 0.01), min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), mostWorkers)
	o.Engine, o.Rare, o.Kernel = cmp.Or(o.Engine, EngineAuto), cmp.Or(o.Rare, RareAuto), cmp.Or(o.Kernel, KernelAuto)
	warmup := 0.0
	if o.Warmup != nil {
		warmup = *o.Warmup
	}
	for _, number := range []struct {
		name  string
		value float64
	}{
		{"precision", o.Precision}, {"budget", o.Budget},
		{"max_replications", float64(o.MaxReplications)}, {"replications", float64(o.Replications)},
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
		{"engine", o.Engine, []string{EngineAuto, EngineStepped, EngineExact}},
		{"rare", o.Rare, []string{RareAuto, RareOn, RareOff}},
		{"kernel", o.Kernel, append([]string{KernelAuto}, kernel.Available()...)},
	} {
		if !slices.Contains(word.choices, word.value) {
			return o, &OptionError{word.name, fmt.Sprintf("%q is not available here; use %s", word.value, strings.Join(word.choices, ", "))}
		}
	}
	if o.Kernel == KernelAuto {
		o.Kernel = kernel.Available()[0]
	}
	return o, nil
}
