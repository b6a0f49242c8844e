package scenarios

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var (
	// generalKeys are those of any flow, whatever its source.
	generalKeys = []string{"name", "path", "source", "count", "shape", "sbb", "priority", "multicast"}
	branchKeys  = []string{"name", "path"}
	shapeKeys   = []string{"sigma", "rho", "peak"}
	sbbKeys     = []string{"rate", "terms"}
	termKeys    = []string{"factor", "decay", "shape"}
)

func flowKeys() []string {
	keys := slices.Clone(generalKeys)
	for _, kind := range sourceKinds {
		for _, key := range kind.keys {
			if !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

func readFlow(s section, slot float64) topology.Flow {
	s.require("name", "path")
	return topology.Flow{
		Name: s.name("name"), Path: readPath(s), Count: readCount(s), Source: readSource(s, slot),
		Shape: s.r.readShape(s.values["shape"]), SBB: s.r.readSBB(s.values["sbb"]),
		Priority: readPriority(s), Multicast: s.r.readMulticast(s.values["multicast"]),
	}
}

func readPath(s section) []string {
	var path []string
	for _, v := range s.r.oneOrMore(s.values["path"], "path", maxNodes) {
		if v.kind != scalar {
			s.r.fail(v, "a path lists the names of nodes, and this is %s", v.describe())
		}
		path = append(path, v.text)
	}
	return path
}

func (r *reader) readMulticast(v *value) []topology.Branch {
	if v == nil {
		return nil
	}
	defer r.about(r.subject + "multicast: ")()
	var branches []topology.Branch
	for _, item := range r.items(v, "multicast", maxNodes) {
		s := r.section(item, branchKeys)
		s.require(branchKeys...)
		branches = append(branches, topology.Branch{Name: s.name("name"), Path: readPath(s)})
	}
	return branches
}

func readPriority(s section) int {
	if !s.has("priority") {
		return 0
	}
	return s.r.inRange(s.values["priority"], "priority", s.number("priority", units.Plain, 0), -maxPriority, maxPriority)
}

func readCount(s section) int {
	if !s.has("count") {
		return 1
	}
	v, count := s.values["count"], s.number("count", units.Plain, 1)
	if count > 0 && count <= maxSources && !isWhole(count) {
		s.r.failed[v] = true
		s.r.errors.add(v.at, "count", fmt.Sprintf("%scount must be a whole number, and %s is %s",
			s.r.subject, quote(v.text), units.Number(count, 12)), ErrCountNotWhole)
		return 0
	}
	return s.r.inRange(v, "count", count, 0, maxSources)
}

func (r *reader) readShape(v *value) *sources.Envelope {
	if v == nil {
		return nil
	}
	defer r.about(r.subject + "shape: ")()
	return new(readBucket(r.section(v, shapeKeys)))
}

func (r *reader) readSBB(v *value) *sources.SBB {
	const maxTerms = 100
	if v == nil {
		return nil
	}
	defer r.about(r.subject + "sbb: ")()
	s := r.section(v, sbbKeys)
	s.require("terms")
	sbb := &sources.SBB{Rate: s.needed("rate", units.Rate)}
	for _, item := range r.items(s.values["terms"], "terms", maxTerms) {
		term := r.section(item, termKeys)
		shape := term.number("shape", units.Plain, 1)
		// Only an exponential's decay has a unit that can be written down.
		dimension := units.PerVolume
		if shape != 1 && !math.IsNaN(shape) {
			dimension = units.Plain
		}
		sbb.Terms = append(sbb.Terms, sources.Term{
			Factor: term.needed("factor", units.Plain), Decay: term.needed("decay", dimension), Shape: shape,
		})
	}
	return sbb
}
