package units

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

type params map[string]Quantity

func (p params) Value(name string) (Quantity, bool) { q, ok := p[name]; return q, ok }
func (p params) Has(name string) bool               { _, ok := p[name]; return ok }

var known = params{"n": {4, Plain}, "c": {1e6, Rate}, "b": {3, Plain}, "s": {2, Plain}, "ρ": {0.5, Plain}}

func eval(text string) (Quantity, error) {
	e, err := Compile(text)
	if err != nil {
		return Quantity{}, err
	}
	return e.Eval(known)
}

func TestValues(t *testing.T) {
	for text, want := range map[string]Quantity{
		"040": {40, Plain}, "1_000.5": {1000.5, Plain}, ".5E+1": {5, Plain}, "1%": {0.01, Plain}, "99.9 %": {0.999, Plain},
		"1+2*3": {7, Plain}, "8/4/2": {1, Plain}, "5-2-1": {2, Plain}, "-2^2": {-4, Plain}, "2^3^2": {512, Plain},
		"2^-1": {0.5, Plain}, "(1+2)×−3": {-9, Plain}, "ρ/n": {0.125, Plain}, "1 + 10%": {1.1, Plain},
		"10 Mbit/s": {1e7, Rate}, "1Gbps": {1e9, Rate}, "1.1 Mb/s": {1.1e6, Rate}, "64 Kbps": {64000, Rate}, "2 MBps": {16e6, Rate},
		"60 kB/min": {8000, Rate}, "1 B / ms": {8000, Rate}, "10^6 bit/s": {1e6, Rate},
		"1500 B": {12000, Volume}, "64 KiB": {524288, Volume}, "20 b": {20, Volume}, "1e3bit": {1000, Volume},
		"250 us": {0.00025, Time}, "250 µs": {0.00025, Time}, "250μs": {0.00025, Time}, "2 h": {7200, Time},
		"1500 B / 2 ms": {6e6, Rate}, "c * 2 ms": {2000, Volume}, "1 kB/c": {0.008, Time}, "70% * c / n": {175000, Rate},
		"n ms": {0.004, Time}, "(n+1) kbit": {5000, Volume}, "1 s + 500 ms": {1.5, Time}, "0 + 1 s": {1, Time},
		"exp(0)": {1, Plain}, "log(exp(2))": {2, Plain}, "sqrt(c*c)": {1e6, Rate}, "min(3,n, 2)": {2, Plain}, "max(0, -1 s)": {0, Time},
		"min(1 min, 2 s)": {2, Time}, "max(min(1,2),0.5) ms": {0.001, Time}, "-max(1, (2+1))^2": {-9, Plain},
		"100/n Mbit/s": {25e6, Rate}, "1/2 ms": {0.0005, Time}, "n + 1 ms": {0.005, Time}, "1 kbit / s": {500, Volume},
	} {
		if got, err := eval(text); err != nil || got != want {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"": "missing", "1 +": "missing", "(1": "bracket", "1)": "unexpected", "1,000": "comma", "1 000": "without spaces",
		"1.000.000": "without spaces", "1'000": "unexpected", "1e999": "out of range", "1e-999": "out of range", "1/0": "zero",
		"10^400": "infinite", "(-1)^0.5": "not a real", "2**3": "^", "2n": "operator", "2b": "both a parameter and a unit",
		"10 mb": "Mb for bits or MB for bytes", "5 mbps": "Mbps for bits or MBps for bytes", "1 KB": "KiB", "2 MS": `"ms"`,
		"10M": "only a prefix", "2 m": "ms or min", "1 s + 1 B": "cannot add", "1 s + 1": "cannot add", "c Mbit/s": "second unit",
		"c^0.5": "cannot raise", "2^c": "exponent", "sin(2)": "no function sin", "x": `unknown parameter "x"`, "1:30": "unexpected",
		"exp(1 s)": "plain number", "log(0)": "infinite", "sqrt(c)": "cannot raise", "min(1)": "two arguments", "exp(0,5)": "one argument",
		"min(1,000, 2)": "comma", "(1,5)": "comma", "max(1 s, 1 B)": "cannot compare", "min(1": "in quotes", "exp()": "missing",
		strings.Repeat("-", 100) + "1": "limit",
	} {
		if got, err := eval(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q = %v, %v; want an error with %q", text, got, err, want)
		}
	}
	for text, want := range map[string]Dimension{"1 s": Rate, "1 B": Plain, "50%": Rate} {
		if _, err := Parse(text, want); err == nil {
			t.Errorf("%s passed for %v", text, want)
		}
	}
}

func TestFormat(t *testing.T) {
	for _, c := range [][2]string{
		{Format(1.12e9, Rate), "1.12 Gbit/s"}, {Format(999_999, Rate), "1 Mbit/s"}, {Format(0.00025, Time), "250 µs"},
		{Format(0, Time), "0 s"}, {Format(12345.6, Plain), "12350"}, {Format(2.12238e-10, Plain), "2.122e-10"},
		{Exact(12000, Volume), "1500 B"}, {Exact(16000, Volume), "2 kB"}, {Exact(9, Volume), "9 bit"}, {Exact(1e-5, Time), "10 us"},
		{PerVolume.Symbol(), "1/bit"}, {DimensionOf("bit/s").String(), "a rate"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestExactReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x := Round(math.Exp(60*random.Float64()-30), 1+random.IntN(17))
		for _, d := range []Dimension{Plain, Time, Volume, Rate} {
			if back, err := Parse(Exact(x, d), d); back != x {
				t.Fatalf("%v is written %q, which reads as %v, %v", x, Exact(x, d), back, err)
			}
		}
	}
}

// A value is finite, and brackets around its expression do not change it.
func FuzzExpression(f *testing.F) {
	for _, seed := range []string{"1500 B / 2 ms", "100/n Mbit/s", "-(ρ+1e-3)^2 * 70% * c", "1_0.5E+1 KiB/s", "2b", "1,000"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		q, err := eval(text)
		if err != nil {
			return
		}
		if math.IsNaN(q.Value) || math.IsInf(q.Value, 0) {
			t.Fatalf("%q = %v", text, q)
		}
		if again, err := eval("(" + text + ")"); err == nil && again.Dimension == q.Dimension && again != q {
			t.Fatalf("%q = %v, but in brackets %v", text, q, again)
		}
	})
}
