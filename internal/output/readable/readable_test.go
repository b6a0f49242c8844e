package readable

import (
	"math"
	"slices"
	"testing"
)

func TestEstimateShowsTheDigitsThatAreKnown(t *testing.T) {
	for _, c := range []struct {
		value, low, high float64
		want             string
	}{
		{5.898, 5.884, 5.912, "5.898|± 0.014"},
		{5.898, 4.698, 7.098, "5.9|± 1.2"},
		{123456, 123000, 123912, "123500|± 500"},
		{0.14779, 0.14739, 0.14819, "0.1478|± 0.0004"},
		{0.0123, 0.01222, 0.01238, "0.01230|± 0.00008"},
		{10, 9.9, 10.1, "10.00|± 0.10"},
		{9.998, 9.848, 10.148, "10.00|± 0.15"},
		{0.9996, 0.9846, 1.0146, "1.000|± 0.015"},
		{15.5, 14.53, 16.47, "15.50|± 0.97"},
		{15.5, 14.501, 16.499, "15.5|± 1.0"},
		{2e-6, 1e-7, 9e-6, "2.0e-6|1.0e-7 to 9.0e-6"},
		{0, 0, 3.1e-5, "0|< 3.1e-5"},
		{1.5, 1.5, 1.5, "1.500|± 0"},
		{7, math.NaN(), math.NaN(), "7.000|"},
		{math.NaN(), math.NaN(), math.NaN(), "|"},
	} {
		if value, interval := Estimate(c.value, c.low, c.high); value+"|"+interval != c.want {
			t.Errorf("Estimate(%g, %g, %g) = %s|%s, want %s", c.value, c.low, c.high, value, interval, c.want)
		}
	}
}

func TestPercentNeverRoundsToFull(t *testing.T) {
	for fraction, want := range map[float64]string{0.7: "70%", 0.12345: "12.3%", 0.99996: "99.996%", 1: "100%", 1.25: "125%", 0: "0%"} {
		if got := Percent(fraction); got != want {
			t.Errorf("Percent(%g) = %s, want %s", fraction, got, want)
		}
	}
}

func TestTextIsInert(t *testing.T) {
	for text, want := range map[string]string{"a\x1b[2J\n": `a\x1b[2J\n`, "\u202eab": `\u202eab`, "=1+1": "'=1+1", "\t-2": `'\t-2`, "Zürich–東京": "Zürich–東京"} {
		if got := Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestColumnsCountWideLetters(t *testing.T) {
	if got, want := Wrap("ab 東京東京東 c", 6), []string{"ab", "東京東", "京東 c"}; !slices.Equal(got, want) {
		t.Errorf("Wrap gives %q, want %q", got, want)
	}
	grid := Grid{Gap: 1, Columns: []Column{{"at", Left}, {"empty", Left}, {"x", Decimal}}, Rows: [][]string{{"東京", "", "10.5"}, {"a", "", "1.25"}}}
	if got, want := grid.Lines(), []string{"at       x", "東京 10.5 ", "a     1.25"}; !slices.Equal(got, want) {
		t.Errorf("Lines gives %q, want %q", got, want)
	}
}
