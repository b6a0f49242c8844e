package units

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// UndefinedError is an expression that makes sense, but has no finite value with these parameters.
type UndefinedError string

func (e UndefinedError) Error() string { return string(e) }

// parser evaluates by recursive descent. After its first error it sees only the end.
type parser struct {
	tokens []token
	params Params
	depth  int
	err    error
}

func (p *parser) fail(format string, args ...any) { p.stop(fmt.Errorf(format, args...)) }

func (p *parser) stop(err error) {
	if p.err == nil {
		p.err, p.tokens = err, nil
	}
}

func (p *parser) peek(ahead int) token {
	if ahead < len(p.tokens) {
		return p.tokens[ahead]
	}
	return token{}
}

func (p *parser) take() token {
	t := p.peek(0)
	if t.kind != end {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) finite(q Quantity) Quantity {
	if math.IsNaN(q.Value) {
		p.stop(UndefinedError("the result is not a real number"))
	} else if math.IsInf(q.Value, 0) {
		p.stop(UndefinedError("the result is infinite"))
	}
	return q
}

func (p *parser) sum() Quantity {
	q := p.product()
	for p.peek(0).is("+") || p.peek(0).is("-") {
		subtract, term := p.take().is("-"), p.product()
		q.Dimension = p.shared(q, term, "add or subtract")
		if subtract {
			term.Value = -term.Value
		}
		q = p.finite(Quantity{q.Value + term.Value, q.Dimension})
	}
	return q
}

// shared is the dimension of two quantities that must have the same. A plain 0 goes with any.
func (p *parser) shared(a, b Quantity, verb string) Dimension {
	if a == (Quantity{}) {
		return b.Dimension
	}
	if b.Dimension != a.Dimension && b != (Quantity{}) {
		p.fail("cannot %s %v and %v", verb, a.Dimension, b.Dimension)
	}
	return a.Dimension
}

func (p *parser) product() Quantity {
	q := p.measured()
	for p.peek(0).is("*") || p.peek(0).is("/") {
		divide, factor := p.take().is("/"), p.measured()
		switch {
		case !divide:
			q = p.finite(Quantity{q.Value * factor.Value, q.Dimension.times(factor.Dimension, 1)})
		case factor.Value == 0:
			p.stop(UndefinedError("division by zero"))
		default:
			q = p.finite(Quantity{q.Value / factor.Value, q.Dimension.times(factor.Dimension, -1)})
		}
	}
	return q
}

// measured is a signed power and the unit after it, if any.
func (p *parser) measured() Quantity {
	q := p.signed()
	if p.peek(0).kind != word {
		return q
	}
	u := p.unit()
	if q.Dimension != Plain {
		p.fail("%v cannot take a second unit", q.Dimension)
	}
	return p.finite(Quantity{u.of(q.Value), u.dimension})
}

func (p *parser) unit() unit {
	name := p.take()
	u, known := unitsByName()[name.text]
	isParam := p.params.Has(name.text)
	switch {
	case isParam && !known:
		p.fail("an operator is missing before %s; write * to multiply", name.text)
	case isParam && !name.spaced:
		p.fail("%s is both a parameter and a unit; put * before the parameter, or a space before the unit", name.text)
	case !known:
		p.fail("%s", unknownUnit(name.text))
	}
	slash, after := p.peek(0), p.peek(1)
	if time := unitsByName()[after.text]; u.dimension == Volume && slash.is("/") && time.dimension == Time {
		if !p.params.Has(after.text) || !slash.spaced && !after.spaced {
			p.tokens = p.tokens[2:]
			return u.per(time)
		}
	}
	return u
}

func (p *parser) signed() Quantity {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > MaxDepth {
		p.fail("the expression is nested deeper than the limit of %d", MaxDepth)
	}
	if p.peek(0).is("+") || p.peek(0).is("-") {
		negate, q := p.take().is("-"), p.signed()
		if negate {
			q.Value = -q.Value
		}
		return q
	}
	base := p.operand()
	if !p.peek(0).is("^") {
		return base
	}
	p.take()
	return p.power(base, p.signed())
}

func (p *parser) power(base, exponent Quantity) Quantity {
	const largest = 16
	if exponent.Dimension != Plain {
		p.fail("an exponent cannot have a unit")
	}
	bits, seconds := float64(base.Dimension.Bits)*exponent.Value, float64(base.Dimension.Seconds)*exponent.Value
	if bits != math.Trunc(bits) || seconds != math.Trunc(seconds) || max(math.Abs(bits), math.Abs(seconds)) > largest {
		p.fail("cannot raise %v to the power %g", base.Dimension, exponent.Value)
		return Quantity{}
	}
	return p.finite(Quantity{math.Pow(base.Value, exponent.Value), Dimension{Bits: int(bits), Seconds: int(seconds)}})
}

func (p *parser) operand() Quantity {
	switch t := p.take(); {
	case t.kind == number:
		return Quantity{Value: t.value}
	case p.peek(0).is("(") && slices.Contains(functionNames, t.text):
		return p.call(t.text)
	case t.kind == word:
		q, known := p.params.Value(t.text)
		if !known && p.peek(0).is("(") {
			p.fail("there is no function %s; the functions are %s, and log is the natural one", t.text, strings.Join(functionNames, ", "))
		} else if !known {
			p.stop(&UnknownNameError{t.text})
		}
		return q
	case t.is("("):
		q := p.sum()
		if !p.take().is(")") {
			p.fail("a closing bracket is missing")
		}
		return q
	case t.kind == end:
		p.fail("a number is missing")
	default:
		p.fail("a number is missing before %q", t.text)
	}
	return Quantity{}
}
