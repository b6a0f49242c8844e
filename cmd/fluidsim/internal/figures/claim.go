package figures

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// Claim is something that a paper says of its figure, judged by the data.
type Claim struct {
	Statement string
	Verdict   Verdict
	// Evidence gives the numbers behind the verdict.
	Evidence string
}

// Holds reports whether the data bear the claim out.
func (c Claim) Holds() bool { return c.Verdict == BorneOut }

// Summary names the worst verdict on the figure's claims, and how many have it.
func (f *Figure) Summary() string {
	if len(f.Claims) == 0 {
		return "not judged"
	}
	counts := map[Verdict]int{}
	for _, claim := range f.Claims {
		counts[claim.Verdict]++
	}
	worst := slices.Min(slices.Collect(maps.Keys(counts)))
	if counts[worst] == len(f.Claims) {
		return strings.ToLower(worst.String())
	}
	return fmt.Sprintf("%d of %d claims %s", counts[worst], len(f.Claims), strings.ToLower(worst.String()))
}

// Verdict is what the data say of a claim.
type Verdict int

// The verdicts, from worst to best.
const (
	NotBorneOut Verdict = iota
	// Unresolved is for a simulation too coarse to tell.
	Unresolved
	BorneOut
)

func (v Verdict) String() string { return [...]string{"Not borne out", "Unresolved", "Borne out"}[v] }

func verdictOf(holds bool) Verdict {
	if holds {
		return BorneOut
	}
	return NotBorneOut
}

// all is the verdict on several things said at once.
func all(verdicts ...Verdict) Verdict { return slices.Min(verdicts) }

func (v Verdict) opposite() Verdict { return BorneOut - v }

const (
	// rounding is the relative error allowed to a value that has no randomness in it.
	rounding = 1e-6
	// approaches is how near a curve must come, at its last point, to what it is said to approach.
	approaches = 0.1
)

// between judges whether the true value lies in a range.
func (s sample) between(low, high float64) Verdict {
	slack := s.StepError + rounding*s.value()
	switch {
	case float64(s.Low) >= low && float64(s.High) <= high:
		return BorneOut
	case float64(s.High)+slack < low || float64(s.Low)-slack > high:
		return NotBorneOut
	}
	return Unresolved
}

// near judges whether the true value is within a fraction of another.
func (s sample) near(value, fraction float64) Verdict {
	return s.between(value*(1-fraction), value*(1+fraction))
}

// everywhere judges whether a bound has one of these verdicts at each point.
func (t track) everywhere(name string, wanted ...results.Verdict) Verdict {
	verdict := BorneOut
	for _, s := range t.samples {
		switch b, ok := s.Bound(name); {
		case !ok || b.Verdict == "":
			verdict = Unresolved
		case !slices.Contains(wanted, b.Verdict):
			return NotBorneOut
		case b.Verdict == results.Tight && float64(s.High-s.Low)/2 > approaches*s.value():
			verdict = Unresolved // a wide interval agrees with anything
		}
	}
	return verdict
}

func (t track) staysBelow(name string) Verdict {
	return t.everywhere(name, results.Holds, results.Tight)
}
func (t track) attains(name string) Verdict { return t.everywhere(name, results.Tight) }

// ratios is the range of bound over simulated value.
func (t track) ratios(name string) (least, most float64) {
	least = math.Inf(1)
	for _, s := range t.samples {
		if ratio := s.bound(name) / s.value(); s.value() > 0 {
			least, most = min(least, ratio), max(most, ratio)
		}
	}
	return least, most
}

// ratioRange words ratios.
func (t track) ratioRange(name string) string {
	least, most := t.ratios(name)
	return number(least) + " to " + number(most)
}

// largestGap is the largest relative difference between a bound and the simulation.
func (t track) largestGap(name string) float64 {
	least, most := t.ratios(name)
	return max(1-least, most-1)
}

// agreement words a relative difference, without the noise of floating point.
func agreement(gap float64) string {
	if gap < rounding {
		return "to six digits"
	}
	return "within " + percent(gap)
}

func number(value float64) string { return readable.Significant(value, 3) }

func percent(fraction float64) string { return readable.Significant(100*fraction, 2) + "%" }

// estimate is the value with its 95% interval.
func (s sample) estimate() string {
	value, interval := readable.Estimate(s.value(), float64(s.Low), float64(s.High))
	if float64(s.High-s.Low) <= rounding*s.value() {
		return value
	}
	return value + " " + interval
}
