package units

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	end tokenKind = iota
	number
	word
	symbol
)

type token struct {
	kind  tokenKind
	text  string
	value float64
	// spaced is true if white space comes before the token.
	spaced bool
}

func (t token) is(text string) bool { return t.kind == symbol && t.text == text }

var typographic = strings.NewReplacer("−", "-", "×", "*", "·", "*", "÷", "/")

// IsName reports whether an expression can refer to a parameter of this name.
func IsName(name string) bool { return name != "" && wordAt(name) == name }

func wordAt(text string) string {
	for i, r := range text {
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !unicode.IsDigit(r)) {
			return text[:i]
		}
	}
	return text
}

// tokenize splits an expression; the last token is always an end.
func tokenize(text string) ([]token, error) {
	var tokens []token
	for text = typographic.Replace(text); ; {
		rest := strings.TrimLeftFunc(text, unicode.IsSpace)
		if rest == "" {
			return append(tokens, token{}), nil
		}
		next, err := firstToken(rest)
		if rest[0] == ',' && separatesArguments(tokens, rest[1:]) {
			next, err = token{kind: symbol, text: ","}, nil
		}
		if err != nil {
			return nil, err
		}
		next.spaced = len(rest) < len(text)
		tokens, text = append(tokens, next), rest[len(next.text):]
	}
}

func firstToken(text string) (token, error) {
	if name := wordAt(text); name != "" {
		return token{kind: word, text: name}, nil
	}
	switch first, _ := utf8.DecodeRuneInString(text); {
	case first == '%':
		return token{kind: word, text: "%"}, nil
	case strings.HasPrefix(text, "**"):
		return token{}, errors.New("write powers with ^")
	case strings.ContainsRune("+-*/^()", first):
		return token{kind: symbol, text: text[:1]}, nil
	case first == ',':
		return token{}, errors.New("a comma in a number is ambiguous; write thousands without a separator and decimals with a point")
	case first == '.' || '0' <= first && first <= '9':
		return firstNumber(text)
	default:
		return token{}, fmt.Errorf("unexpected %q", first)
	}
}

func firstNumber(text string) (token, error) {
	digits := numberAt(text)
	if !strings.ContainsAny(digits, "0123456789") {
		return token{}, errors.New("not a number")
	}
	value, err := strconv.ParseFloat(strings.ReplaceAll(digits, "_", ""), 64)
	mantissa, _, _ := strings.Cut(strings.ToLower(digits), "e")
	if err != nil || value == 0 && strings.ContainsAny(mantissa, "123456789") {
		return token{}, fmt.Errorf("%s is out of range", digits)
	}
	return token{kind: number, text: digits, value: value}, nil
}

// numberAt is the decimal number that begins the text: 12, 1_000.5, .5e-3.
func numberAt(text string) string {
	has := func(i int, set string) bool { return i < len(text) && strings.IndexByte(set, text[i]) >= 0 }
	const digit = "0123456789"
	afterDigits := func(i int) int {
		for has(i, digit) || i > 0 && has(i-1, digit) && has(i, "_") && has(i+1, digit) {
			i++
		}
		return i
	}
	i := afterDigits(0)
	if has(i, ".") {
		i = afterDigits(i + 1)
	}
	if has(i, "eE") && has(i+1, digit) {
		i = afterDigits(i + 1)
	} else if has(i, "eE") && has(i+1, "+-") && has(i+2, digit) {
		i = afterDigits(i + 2)
	}
	return text[:i]
}

// LeadingDigits counts the digits 0 to 9 at the start of s.
func LeadingDigits(s string) int {
	i := 0
	for i < len(s) && '0' <= s[i] && s[i] <= '9' {
		i++
	}
	return i
}
