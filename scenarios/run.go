package scenarios

import (
	"strconv"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

var runKeys = []string{"seed", "precision", "budget", "max_replications", "replications", "horizon", "warmup", "step", "engine", "slot", "rare"}

// readRun gives the settings and the length of a slot, which is 0 for continuous time.
func (r *reader) readRun(v *value) (run Run, slot float64) {
	defer r.about("run: ")()
	s := r.section(v, runKeys)
	given := func(key string) bool { return s.has(key) && !s.says(key, "auto") }
	count := func(key string) int {
		if !given(key) {
			return 0
		}
		return r.whole(s.values[key], key, 1, 1<<31-1)
	}
	positive := func(key string, want units.Dimension) float64 {
		if !given(key) {
			return 0
		}
		return r.positive(s.values[key], key, want)
	}
	run = Run{
		Seed:            r.readSeed(s.values["seed"]),
		Precision:       positive("precision", units.Plain),
		MaxReplications: count("max_replications"),
		Replications:    count("replications"),
		Horizon:         positive("horizon", units.Time),
		Step:            positive("step", units.Time),
		Engine:          s.choice("engine", "auto", "stepped", "exact"),
		Rare:            readRare(s),
	}
	if given("budget") {
		// The computer's time says nothing about whether the network has units.
		sawUnit, bare := r.sawUnit, r.bare
		run.Budget = positive("budget", units.Time)
		r.sawUnit, r.bare = sawUnit, bare
	}
	if run.Precision >= 1 {
		r.fail(s.values["precision"], "precision is a fraction below 1, and this is %g; did you mean %[1]g%%?", run.Precision)
	}
	if given("warmup") {
		if run.Warmup = new(s.needed("warmup", units.Time)); *run.Warmup < 0 {
			r.fail(s.values["warmup"], "warmup cannot be negative, and is %g", *run.Warmup)
		}
	}
	if s.has("slot") {
		slot = r.positive(s.values["slot"], "slot", units.Time)
	}
	return run, slot
}

// readRare also takes the true and false into which YAML 1.1 tools turn on and off.
func readRare(s section) string {
	switch {
	case s.says("rare", "true", "yes"):
		return "on"
	case s.says("rare", "false", "no"):
		return "off"
	}
	return s.choice("rare", "auto", "on", "off")
}

func (r *reader) readSeed(v *value) uint64 {
	if v == nil {
		return 1
	}
	// A float64 would lose the low bits of a long seed.
	if seed, err := strconv.ParseUint(v.text, 10, 64); err == nil {
		return seed
	}
	seed := r.number(v, "seed", units.Plain)
	if r.failed[v] {
		return 0
	}
	if seed < 0 || seed >= 1<<53 || seed != float64(uint64(seed)) {
		r.fail(v, "seed must be a whole number from 0 to 2^64 − 1, and in plain digits above 2^53")
		return 0
	}
	return uint64(seed)
}
