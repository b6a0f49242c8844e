package units

import (
	"math"
	"strings"
)

var functionNames = []string{"exp", "log", "sqrt", "min", "max"}

// call evaluates a function, from its opening bracket on.
func (p *parser) call(name string) Quantity {
	var arguments []Quantity
	for separator := p.take(); !separator.is(")"); separator = p.take() {
		if len(arguments) > 0 && !separator.is(",") {
			p.fail("a closing bracket is missing after %s; inside { } or [ ], put an expression with commas in quotes", name)
			return Quantity{}
		}
		arguments = append(arguments, p.sum())
	}
	switch q := arguments[0]; {
	case name == "min" || name == "max":
		return p.extreme(name, arguments)
	case len(arguments) > 1:
		p.fail("%s takes one argument; write decimals with a point", name)
	case name == "sqrt":
		return p.power(q, Quantity{Value: 0.5})
	case q.Dimension != Plain:
		p.fail("%s takes a plain number, and this is %v", name, q.Dimension)
	case name == "exp":
		return p.finite(Quantity{Value: math.Exp(q.Value)})
	default:
		return p.finite(Quantity{Value: math.Log(q.Value)})
	}
	return Quantity{}
}

func (p *parser) extreme(name string, arguments []Quantity) Quantity {
	if len(arguments) < 2 {
		p.fail("%s takes two arguments or more", name)
	}
	q := arguments[0]
	for _, other := range arguments[1:] {
		if q.Dimension = p.shared(q, other, "compare"); name == "min" {
			q.Value = min(q.Value, other.Value)
		} else {
			q.Value = max(q.Value, other.Value)
		}
	}
	return q
}

// separatesArguments tells a function's comma from one within a number, such as 1,000 or 0,05.
func separatesArguments(before []token, after string) bool {
	if digits := numberAt(after); len(before) == 0 || before[len(before)-1].kind == number &&
		len(digits) > 1 && digits[0] == '0' && !strings.HasPrefix(digits, "0.") {
		return false
	}
	depth := 0
	for i := len(before) - 1; i > 0; i-- {
		if before[i].is(")") {
			depth++
		} else if before[i].is("(") {
			if depth--; depth < 0 {
				return before[i-1].kind == word
			}
		}
	}
	return false
}
