package units

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits on one expression.
const (
	MaxLength = 2000
	MaxDepth  = 64
)

// Lookup gives the value of a parameter. A nil Lookup knows none.
type Lookup func(name string) (Quantity, bool)

// UnknownNameError is a name that is not a parameter.
type UnknownNameError struct{ Name string }

func (e *UnknownNameError) Error() string { return fmt.Sprintf("unknown parameter %q", e.Name) }

// Expression is arithmetic (+ - * / ^ and brackets) on numbers, parameters and
// units. A unit belongs to the number, name, power or bracket before it, as in
// "1500 B / 2 ms". Where that makes no sense, one at the very end belongs to the
// whole, as in "100/n Mbit/s".
type Expression struct{ tokens []token }

// Compile splits an expression into tokens, so that it can be evaluated often.
func Compile(text string) (Expression, error) {
	if len(text) > MaxLength {
		return Expression{}, fmt.Errorf("the expression is longer than the limit of %d characters", MaxLength)
	}
	tokens, err := tokenize(text)
	return Expression{tokens}, err
}

// Parse reads a value of the wanted dimension, such as "10 Mbit/s", in base
// units. A number without a unit is taken to be in base units already.
func Parse(text string, want Dimension) (float64, error) {
	expression, err := Compile(text)
	if err != nil {
		return 0, err
	}
	q, err := expression.As(want, nil)
	return q.Value, err
}

// ParseQuantity reads a value of any dimension.
func ParseQuantity(text string) (Quantity, error) {
	expression, err := Compile(text)
	if err != nil {
		return Quantity{}, err
	}
	return expression.Eval(nil)
}

// Words lists the expression's words: its parameters, and also its units.
func (e Expression) Words() []string {
	var words []string
	for _, t := range e.tokens {
		if t.kind == word {
			words = append(words, t.text)
		}
	}
	return words
}

// Eval is the finite value of the expression.
func (e Expression) Eval(params Lookup) (Quantity, error) {
	return e.evalPreferring(Dimension.familiar, params)
}

// As is Eval for a value that must have the wanted dimension, or no unit.
func (e Expression) As(want Dimension, params Lookup) (Quantity, error) {
	fits := func(d Dimension) bool { return d == want || d == Plain }
	q, err := e.evalPreferring(fits, params)
	switch {
	case err != nil:
		return Quantity{}, err
	case !fits(q.Dimension):
		return Quantity{}, fmt.Errorf("this is %v, where %v is needed%s", q.Dimension, want, want.example())
	case q.Dimension != want && e.isPercentage():
		return Quantity{}, fmt.Errorf("this is a percentage, where %v is needed%s", want, want.example())
	}
	return q, nil
}

func (e Expression) isPercentage() bool {
	return len(e.tokens) == 3 && e.tokens[0].kind == number && e.tokens[1].text == "%"
}

func (e Expression) evalPreferring(fits func(Dimension) bool, params Lookup) (Quantity, error) {
	if params == nil {
		params = func(string) (Quantity, bool) { return Quantity{}, false }
	}
	q, err := evaluate(e.tokens, params)
	if err == nil && fits(q.Dimension) {
		return q, nil
	}
	if whole, wholeErr := evaluate(e.withUnitOutside(), params); wholeErr == nil && fits(whole.Dimension) {
		return whole, nil
	}
	return q, err
}

// withUnitOutside rewrites "a/b unit" as "(a/b) unit".
func (e Expression) withUnitOutside() []token {
	for i := 1; i < len(e.tokens); i++ {
		before := e.tokens[i-1]
		if e.tokens[i].kind != word || before.kind == symbol && !before.is(")") {
			continue
		}
		unit := e.tokens[i:]
		if len(unit) == 2 || len(unit) == 4 && unit[1].is("/") && unitsByName[unit[2].text].dimension == Time {
			return slices.Concat([]token{{kind: symbol, text: "("}}, e.tokens[:i], []token{{kind: symbol, text: ")"}}, unit)
		}
		break
	}
	return e.tokens
}

func evaluate(tokens []token, params Lookup) (Quantity, error) {
	p := parser{tokens: tokens, params: params}
	q := p.sum()
	if next := p.peek(0); next.kind == number {
		p.fail("an operator is missing before %s; write a number's digits without spaces or separators", next.text)
	} else if next.kind != end {
		p.fail("unexpected %q", next.text)
	}
	if p.err != nil {
		return Quantity{}, p.err
	}
	if q.Value == 0 {
		q.Value = 0 // not −0
	}
	return q, nil
}

// parser evaluates by recursive descent. After its first error it sees only the end.
type parser struct {
	tokens []token
	params Lookup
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
		p.stop(errors.New("the result is not a real number"))
	} else if math.IsInf(q.Value, 0) {
		p.stop(errors.New("the result is infinite"))
	}
	return q
}

func (p *parser) sum() Quantity {
	q := p.product()
	for p.peek(0).is("+") || p.peek(0).is("-") {
		subtract, term := p.take().is("-"), p.product()
		if q == (Quantity{}) {
			q.Dimension = term.Dimension
		}
		if term.Dimension != q.Dimension && term != (Quantity{}) {
			p.fail("cannot add or subtract %v and %v", q.Dimension, term.Dimension)
		}
		if subtract {
			term.Value = -term.Value
		}
		q = p.finite(Quantity{q.Value + term.Value, q.Dimension})
	}
	return q
}

func (p *parser) product() Quantity {
	q := p.measured()
	for p.peek(0).is("*") || p.peek(0).is("/") {
		divide, factor := p.take().is("/"), p.measured()
		switch {
		case !divide:
			q = p.finite(Quantity{q.Value * factor.Value, q.Dimension.times(factor.Dimension, 1)})
		case factor.Value == 0:
			p.fail("division by zero")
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
	u, known := unitsByName[name.text]
	_, isParam := p.params(name.text)
	switch {
	case isParam && !known:
		p.fail("an operator is missing before %s; write * to multiply", name.text)
	case isParam && !name.spaced:
		p.fail("%s is both a parameter and a unit; put * before the parameter, or a space before the unit", name.text)
	case !known:
		p.fail("%s", unknownUnit(name.text))
	}
	slash, after := p.peek(0), p.peek(1)
	if time := unitsByName[after.text]; u.dimension == Volume && slash.is("/") && time.dimension == Time {
		if _, isParam := p.params(after.text); !isParam || !slash.spaced && !after.spaced {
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
	return p.finite(Quantity{math.Pow(base.Value, exponent.Value), Dimension{int(bits), int(seconds)}})
}

func (p *parser) operand() Quantity {
	switch t := p.take(); {
	case t.kind == number:
		return Quantity{Value: t.value}
	case t.kind == word:
		q, known := p.params(t.text)
		if !known && p.peek(0).is("(") {
			p.fail("there are no functions such as %s; expressions have + - * / ^ and brackets", t.text)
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
