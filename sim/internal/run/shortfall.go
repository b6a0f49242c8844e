package run

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/metrics"
)

// shortRow is a row that has not reached the precision.
type shortRow struct {
	key  metrics.Key
	part int
	// growth is the factor by which the work of its part must grow.
	width, growth float64
}

// shortRows lists them, the widest first.
func (s *State) shortRows() (rows []shortRow, widest float64) {
	for i, part := range s.parts {
		for _, r := range part.rows {
			e := s.pursued(r, s.Parts[i].Tallies)
			if widest = max(widest, e.Width); e.Width > s.problem.Precision {
				rows = append(rows, shortRow{r.Key, i, e.Width, e.Growth(s.problem.Precision)})
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b shortRow) int { return cmp.Compare(b.width, a.width) })
	return rows, widest
}

// openTargets lists the rows whose targets more replications could decide.
func (s *State) openTargets() (rows []shortRow) {
	for i, part := range s.parts {
		for _, r := range part.rows {
			if s.hasOpenTarget(r, s.Parts[i].Tallies) {
				rows = append(rows, shortRow{key: r.Key, part: i})
			}
		}
	}
	return rows
}

// Shortfalls says, of a finished job, what it fell short of and what the rest would cost.
func (s *State) Shortfalls() []string {
	if !s.Done() || s.Shard.Count > 1 {
		return nil
	}
	sentences := s.imprecision()
	if key, growth := s.silent(); growth > 1 && s.problem.Replications == 0 {
		sentences = append(sentences, fmt.Sprintf("The run ended before any fluid came for %s, which takes %s times the work.", nameOf(key), roughly(growth)))
	}
	if open := s.openTargets(); len(open) > 0 {
		sentences = append(sentences, fmt.Sprintf("The run ended before the target on %s was decided.", nameOf(open[0].key)))
	}
	return sentences
}

// silent finds a row whose flows have not sent yet, and the factor by which the work must grow for that.
func (s *State) silent() (metrics.Key, float64) {
	for i, part := range s.parts {
		for _, r := range part.rows {
			if tallies := s.Parts[i].Tallies; tallies[r.First].Y.Value() == 0 {
				if growth := s.pursued(r, tallies).Awaited; growth > 1 {
					return r.Key, growth
				}
			}
		}
	}
	return metrics.Key{}, 0
}

func (s *State) imprecision() []string {
	var rows []shortRow
	if s.problem.Replications == 0 && !s.Plan.Deterministic {
		rows, _ = s.shortRows()
	}
	if len(rows) > 0 && !math.IsInf(rows[0].width, 1) {
		return []string{s.describe(rows) + " " + s.remedy(rows)}
	}
	for i, p := range s.Parts {
		if p.Replications < s.Plan.Quotas[i].First {
			return []string{s.unaffordable(i)}
		}
	}
	if len(rows) > 0 {
		return []string{fmt.Sprintf("The run ended with too few replications to give %s an interval.", nameOf(rows[0].key))}
	}
	return nil
}

// unaffordable describes a part whose first round the budget did not pay for.
func (s *State) unaffordable(i int) string {
	seconds := s.Plan.PilotSeconds
	for n, p := range s.Parts {
		seconds += s.blockSeconds(n) * float64(max(p.Blocks, s.firstGoal(n)))
	}
	return fmt.Sprintf("The budget of %s paid for %d of the %d replications that this run needs at the least. They take a budget of %s.",
		duration(s.allowed()), s.Parts[i].Replications, s.Plan.Quotas[i].First, forecast(seconds))
}

func (s *State) describe(rows []shortRow) string {
	const named = 3
	var names []string
	for _, r := range rows[:min(named, len(rows))] {
		// Rounding up keeps a row that is just short from reading as if it were not.
		width := fmt.Sprintf("±%.3g%%", 100*roundUp(r.width))
		if r.vague() {
			width = "over ±100%"
		}
		names = append(names, fmt.Sprintf("%s (%s)", nameOf(r.key), width))
	}
	list := strings.Join(names, ", ")
	if len(rows) > named {
		list += fmt.Sprintf(", and %d more", len(rows)-named)
	}
	return fmt.Sprintf("The run ended with %d of %d rows short of ±%.3g%%: %s. Their intervals hold, and are only wider.",
		len(rows), len(s.problem.Keys), 100*s.problem.Precision, list)
}

// vague rows are mostly allowance for what was not seen, and so say nothing of what they need.
func (r shortRow) vague() bool { return r.width > 1 }

func (s *State) remedy(rows []shortRow) string {
	setting, limit := "budget", s.problem.MaxReplications
	capped := limit > 0 && s.Parts[rows[0].part].Replications >= limit
	if capped {
		setting = "max_replications"
	}
	known := slices.DeleteFunc(slices.Clone(rows), shortRow.vague)
	if len(known) == 0 {
		return fmt.Sprintf("They have seen too little for a forecast; try ten times the %s.", setting)
	}
	slices.SortStableFunc(known, func(a, b shortRow) int { return cmp.Compare(b.growth, a.growth) })
	advice := s.budgetFor(known)
	if capped {
		advice = fmt.Sprintf("The run stopped at %d replications; a max_replications of %s would reach the precision.", limit, roughly(float64(limit)*known[0].growth))
	}
	if len(known) < len(rows) {
		advice += " That leaves out those over ±100%, which have seen too little for a forecast."
	}
	return advice
}

func (s *State) budgetFor(rows []shortRow) string {
	switch all, half := s.cost(rows), s.cost(rows[len(rows)/2:]); {
	case half > longestForecast:
		return "Most would need days to reach the precision."
	case all > longestForecast:
		return fmt.Sprintf("A budget of %s would bring half of them to the precision; some would need days.", forecast(half))
	case half < all/2:
		return fmt.Sprintf("A budget of %s would bring half of them to the precision, and %s all.", forecast(half), duration(roundUp(all)))
	default:
		return fmt.Sprintf("A budget of %s would reach the precision.", forecast(all))
	}
}

// cost forecasts the budget that would bring some rows, the costliest first, to the precision.
func (s *State) cost(rows []shortRow) float64 {
	if s.ofFirstRelease() { // it counted no work
		return s.allowed() * rows[0].growth
	}
	seconds, counted := s.Spent(), map[int]bool{}
	for _, r := range rows {
		if !counted[r.part] {
			counted[r.part] = true
			seconds += float64(s.Parts[r.part].Work) / 1e9 * (r.growth - 1) / cmp.Or(s.Plan.Quotas[r.part].Share, 1)
		}
	}
	return seconds
}

func nameOf(key metrics.Key) string {
	name := string(key.Metric)
	if key.Metric.LevelDimension() != metrics.None {
		name += fmt.Sprintf("(%g)", key.Level)
	}
	if key.Flow != "" {
		name += fmt.Sprintf(" of %q", key.Flow)
	}
	if key.Node != "" {
		name += fmt.Sprintf(" at %q", key.Node)
	}
	return name
}

// roundUp keeps two digits.
func roundUp(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return x
	}
	unit := math.Pow10(int(math.Floor(math.Log10(x))) - 1)
	return math.Ceil(x/unit) * unit
}

// duration writes seconds as a budget can be given.
func duration(seconds float64) string {
	switch {
	case seconds < 120:
		return fmt.Sprintf("%.3g s", seconds)
	case seconds < 2*3600:
		return fmt.Sprintf("%.0f min", math.Ceil(seconds/60))
	}
	return fmt.Sprintf("%.6g h", roundUp(seconds/3600))
}

// longestForecast is the seconds beyond which a figure is neither to be trusted nor of use.
const longestForecast = 48 * 3600

func forecast(seconds float64) string {
	if seconds > longestForecast {
		return "days"
	}
	return "about " + duration(roundUp(seconds))
}

// roughly writes a large count.
func roughly(count float64) string {
	if count > 1e9 {
		return "over a billion"
	}
	return fmt.Sprintf("about %.0f", math.Ceil(roundUp(count)))
}
