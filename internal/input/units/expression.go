package units

import (
	"fmt"
	"slices"
	"strings"
)

// Limits on one expression.
const (
	MaxLength = 2000
	MaxDepth  = 64
)

// Params are the names that an expression may use. Nil stands for none.
type Params interface {
	// Value is the value of a name that stands where a number could.
	Value(name string) (q Quantity, found bool)
	// Has reports whether a name that stands where a unit could is also a parameter's.
	Has(name string) bool
}

type noParams struct{}

func (noParams) Value(string) (Quantity, bool) { return Quantity{}, false }
func (noParams) Has(string) bool               { return false }

// UnknownNameError is a name that is not a parameter.
type UnknownNameError struct{ Name string }

func (e *UnknownNameError) Error() string { return fmt.Sprintf("unknown parameter %q", e.Name) }

// Expression is arithmetic (+ - * / ^, brackets and a few functions) on numbers, parameters and
// units. A unit belongs to the number, name, power or bracket before it, as in
// "1500 B / 2 ms". Where that makes no sense, one at the very end belongs to the
// whole, as in "100/n Mbit/s".
type Expression struct{ tokens []token }

// Compile splits an expression into tokens.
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

// Eval is the finite value of the expression.
func (e Expression) Eval(params Params) (Quantity, error) {
	return e.evalPreferring(Dimension.familiar, params)
}

// As is Eval for a value that must have the wanted dimension, or no unit.
func (e Expression) As(want Dimension, params Params) (Quantity, error) {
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

// BytesOverBits is how many more of the expression's volumes are written in bytes than in bits.
func (e Expression) BytesOverBits() (excess int) {
	for i, t := range e.tokens {
		u := unitsByName()[t.text]
		follows := i > 0 && (e.tokens[i-1].kind != symbol || e.tokens[i-1].is(")"))
		if u.dimension != Volume || !follows || e.tokens[i+1].is("/") && unitsByName()[e.tokens[i+2].text].dimension == Time {
			continue
		}
		if strings.Contains(t.text, "B") && !strings.HasSuffix(t.text, "Bit") || strings.Contains(t.text, "byte") {
			excess++
		} else {
			excess--
		}
	}
	return excess
}

func (e Expression) isPercentage() bool {
	return len(e.tokens) == 3 && e.tokens[0].kind == number && e.tokens[1].text == "%"
}

func (e Expression) evalPreferring(fits func(Dimension) bool, params Params) (Quantity, error) {
	if params == nil {
		params = noParams{}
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
		if len(unit) == 2 || len(unit) == 4 && unit[1].is("/") && unitsByName()[unit[2].text].dimension == Time {
			return slices.Concat([]token{{kind: symbol, text: "("}}, e.tokens[:i], []token{{kind: symbol, text: ")"}}, unit)
		}
		break
	}
	return e.tokens
}

func evaluate(tokens []token, params Params) (Quantity, error) {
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
