package scenarios

import (
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// Between brackets YAML takes the comma of 1,000 or 0,5 for a separator. The
// positions of the two halves show that it may not have been meant as one.

const decimalDigits = "0123456789"

// continuesNumber reports whether only a comma lies between a digit that ends
// one plain scalar and a digit that begins the next.
func continuesNumber(before, after *yaml.Node) bool {
	plain := func(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Style == 0 }
	return plain(before) && plain(after) && before.Line == after.Line &&
		after.Column == before.Column+utf8.RuneCountInString(before.Value)+1 &&
		strings.TrimRight(before.Value, decimalDigits) != before.Value && units.LeadingDigits(after.Value) > 0
}

func (r *reader) reportComma(before, after *yaml.Node) {
	r.errorAt(positionOf(before), "the comma in %s is ambiguous; write thousands without a separator, "+
		"decimals with a point, and a space after a comma between values", quote(before.Value+","+after.Value))
}

// splitsNumber reports a list in which a comma is likely part of a number.
// [10,20,30] is three numbers, and [50,100] two, with a warning.
func (r *reader) splitsNumber(n *yaml.Node) bool {
	items := n.Content
	spaced, thousands := false, len(items) > 1 && len(items[0].Value) <= 3
	for i := 1; i < len(items); i++ {
		before, after := items[i-1], items[i]
		spaced = spaced || before.Line == after.Line && after.Column > before.Column+utf8.RuneCountInString(before.Value)+1
		thousands = thousands && continuesNumber(before, after) && units.LeadingDigits(after.Value) == 3
	}
	for i := 1; i < len(items); i++ {
		before, after := items[i-1], items[i]
		if !continuesNumber(before, after) || units.LeadingDigits(before.Value) < len(before.Value) {
			continue
		}
		digits := units.LeadingDigits(after.Value)
		if digits != 3 && strings.HasPrefix(after.Value[digits:], ".") {
			continue // 0,0.5 cannot be one number.
		}
		padded, hasUnit := digits > 1 && after.Value[0] == '0', strings.Trim(after.Value, decimalDigits+".eE+-") != ""
		if spaced || padded || hasUnit {
			r.reportComma(before, after)
			return true
		}
	}
	if thousands {
		r.warnAt(positionOf(n), "this is read as %d numbers, not as one with a thousands separator; "+
			"put a space after each comma to say so", len(items))
	}
	return false
}
