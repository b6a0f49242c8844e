package view

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/results"
)

// Leading picks the bounds of a judged row that a reader wants first: an exact
// value, the tightest proven bound, and one conjecture or approximation. That is
// the row's first, since the bounds list the most reliable first, so it stays the
// same down a column. A theorem or conjecture that failed is never left out, nor is
// a formula of the scenario's own.
func Leading(r results.Row) []results.Bound {
	of := func(kinds ...results.Kind) []results.Bound {
		return slices.DeleteFunc(slices.Clone(r.Bounds), func(b results.Bound) bool {
			return !b.Value.Present() || b.Own || !slices.Contains(kinds, b.Kind)
		})
	}
	var leading []results.Bound
	if exact := of(results.Exact); len(exact) > 0 {
		leading = exact[:1]
	}
	if proven := of(results.Proven); len(proven) > 0 {
		leading = append(leading, tightest(proven))
	}
	if guesses := of(results.Conjectured, results.Approximation); len(leading) > 0 && leading[0].Value == 0 {
		leading = leading[:1] // nothing can improve on a proven zero
	} else if len(guesses) > 0 {
		leading = append(leading, guesses[0])
	}
	for _, bound := range r.Bounds {
		if (bound.Own || refuted(bound)) && !slices.ContainsFunc(leading, func(b results.Bound) bool { return b.Name == bound.Name }) {
			leading = append(leading, bound)
		}
	}
	return leading
}

// tightest names the plain worst case if no bound improves on it. Others reach its
// value only because they are capped there, as by a full buffer.
func tightest(proven []results.Bound) results.Bound {
	const rounding = 1e-12
	least := slices.MinFunc(proven, func(a, b results.Bound) int { return cmp.Compare(a.Value, b.Value) })
	for _, b := range proven {
		if b.Name == "tfa" && b.Value <= least.Value*(1+rounding) {
			return b
		}
	}
	return least
}

// refuted reports whether the simulation contradicts a theorem or a conjecture.
func refuted(b results.Bound) bool {
	return b.Fails() || b.Kind == results.Conjectured && b.Verdict == results.Exceeded
}

// Size is the simulated value, or failing that the first leading bound.
func Size(r results.Row) results.Number {
	if r.Value.Present() {
		return r.Value
	}
	if leading := Leading(r); len(leading) > 0 {
		return leading[0].Value
	}
	return results.Absent()
}

// Caveat is what a reader should know about the value: the row's Note, and its
// Method unless that is plain counting.
func Caveat(r results.Row) string {
	if r.Method == "" || r.Method == "counting" {
		return r.Note
	}
	return strings.TrimSuffix("by "+strings.ReplaceAll(r.Method, "-", " ")+"; "+r.Note, "; ")
}

// VerdictText is the verdict on one of the row's bounds as a table shows it: in
// capitals where a theorem fails, and "unresolved" for a bound that is Tight only
// because the level was never reached.
func VerdictText(r results.Row, b results.Bound) string {
	switch {
	case b.Fails():
		return strings.ToUpper(string(b.Verdict))
	case unresolved(r, b):
		return "unresolved"
	}
	return string(b.Verdict)
}

// unresolved reports whether the simulation saw too little to test a bound.
func unresolved(r results.Row, b results.Bound) bool {
	return b.Verdict == results.Tight && r.Value == 0 && r.High > 0 && b.Value > 0
}
