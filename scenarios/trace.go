package scenarios

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"

	"github.com/fluidsim/fluidsim/internal/input/traces"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/sources"
)

// traceCache reads each trace once, however many flows and points replay it.
type traceCache struct {
	mutex   sync.Mutex
	read    map[string]traceResult
	records int
}

type traceResult struct {
	trace *traces.Trace
	err   error
}

func (c *traceCache) get(path string, options traces.Options) (*traces.Trace, error) {
	request := fmt.Sprintf("%q %#v", path, options)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if result, found := c.read[request]; found {
		return result.trace, result.err
	}
	if c.records > maxRecords {
		return nil, fmt.Errorf("the scenario's traces have more than the limit of %d records in all", maxRecords)
	}
	trace, err := traces.Read(path, options)
	if err == nil {
		c.records += len(trace.Times)
	}
	if c.read == nil {
		c.read = map[string]traceResult{}
	}
	c.read[request] = traceResult{trace, err}
	return trace, err
}

func readTrace(s section, _ float64) sources.Source {
	r := s.r
	r.sawTrace = true
	options := traces.Options{
		TimeColumn: s.name("time_column"), SizeColumn: s.name("size_column"),
		TimeUnit: s.name("time_unit"), SizeUnit: s.name("size_unit"), InScenario: true,
		Gaps: s.choice("gaps", "before", "after", "none"), Spread: s.choice("spread", "before", "after"),
		DateOrder: s.choice("date_order", "dmy", "mdy", "ymd"), Where: readConditions(s),
	}
	if s.has("packet") {
		options.Packet = r.positive(s.values["packet"], "packet", units.Volume)
	}
	if !s.require("file") {
		return sources.Trace{}
	}
	file, path := s.values["file"], filepath.FromSlash(s.text("file"))
	if path == "" && !r.failed[file] {
		r.fail(file, "file has no value")
	}
	if r.failed[file] || math.IsNaN(options.Packet) {
		r.failed[file] = true
		return sources.Trace{}
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(r.file), path)
	}
	trace, err := r.traces.get(path, options)
	if err != nil {
		r.fail(file, "%v", err)
		return sources.Trace{}
	}
	for _, warning := range trace.Warnings {
		r.warnAt(file.at, "%s", warning)
	}
	return sources.Trace{Times: trace.Times, Sizes: trace.Sizes, Rho: readTraceRate(s, trace), Fluid: trace.Fluid}
}

// readConditions reads COLUMN=VALUE, or a list of them.
func readConditions(s section) (conditions []string) {
	const most = 1000
	for _, v := range s.r.oneOrMore(s.values["where"], "where", most) {
		if v.kind != scalar {
			s.r.fail(v, "a condition must be text such as 1=+, and this is %s", v.describe())
			continue
		}
		conditions = append(conditions, v.text)
	}
	return conditions
}

// readTraceRate reads rho as fit does: a rate, or a multiple of the mean such as 2x.
func readTraceRate(s section, trace *traces.Trace) float64 {
	v := s.values["rho"]
	if v == nil {
		return 0
	}
	if multiple, ok := strings.CutSuffix(strings.ToLower(v.text), "x"); ok {
		if factor, err := units.Parse(multiple, units.Plain); err == nil && factor > 0 {
			return factor * trace.MeanRate()
		}
	}
	return s.r.positive(v, "rho", units.Rate)
}
