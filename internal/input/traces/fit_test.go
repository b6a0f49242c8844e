package traces

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// randomText is n records, with ties, out of order if shuffled.
func randomText(rng *rand.Rand, n int, shuffled bool) (text []byte, times, bits []float64) {
	for i := range n {
		micros, size := int64((i+rng.IntN(2))*1000), int64(40+rng.IntN(1460))
		if shuffled {
			micros = int64(rng.IntN(n) * 1000)
		}
		text = fmt.Appendf(text, "%d.%06d ", epoch+micros/1e6, micros%1e6)
		text = append(strconv.AppendInt(text, size, 10), '\n')
		times, bits = append(times, float64(micros)/1e6), append(bits, float64(8*size))
	}
	return text, times, bits
}

func TestSigmaAgainstEveryWindow(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		text, times, bits := randomText(rng, 10+rng.IntN(30), true)
		trace, err := decodeBytes(text, Options{})
		if err != nil {
			t.Fatal(err)
		}
		rho, want := trace.MeanRate()*(0.5+4*rng.Float64()), 0.0
		for _, from := range times {
			for _, to := range times {
				volume := 0.0
				for i, at := range times {
					if from <= at && at <= to {
						volume += bits[i]
					}
				}
				want = max(want, volume-rho*math.Abs(to-from))
			}
		}
		if got := trace.Sigma(rho); math.Abs(got-want) > 1e-9*want {
			t.Fatalf("sigma at %g is %g, want %g", rho, got, want)
		}
	}
}

func TestParseRate(t *testing.T) {
	trace := &Trace{Times: []float64{0, 2}, Sizes: []float64{100, 100}}
	for text, want := range map[string]float64{"2x": 200, "1.5 ×": 150, "2 Mbit/s": 2e6, "1kB/s": 8000, "300": 300} {
		if rate, err := ParseRate(text); err != nil || rate.Of(trace) != want {
			t.Errorf("%q: got %v, %v, want %g", text, rate, err, want)
		}
	}
	for _, text := range []string{"", "x", "0x", "-1", "2 ms", "2 kbit/s x", "NaN"} {
		if _, err := ParseRate(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	add := func(data []byte, o Options) {
		f.Add(data, o.TimeColumn, o.SizeColumn, o.TimeUnit, o.SizeUnit, strings.Join(o.Where, " "), uint8(0))
	}
	for _, s := range spellings {
		add([]byte(s.text), s.options)
	}
	for _, r := range refusals {
		add([]byte(r.text), r.options)
	}
	for _, r := range readings {
		add(r.data()[:min(len(r.data()), 2000)], r.options)
	}
	for _, data := range captures() {
		add(data, Options{})
		add(gzipped(data), Options{})
	}
	f.Fuzz(func(t *testing.T, data []byte, timeColumn, sizeColumn, timeUnit, sizeUnit, where string, choices uint8) {
		sides := []string{"", "", before, after}
		o := Options{
			TimeColumn: timeColumn, SizeColumn: sizeColumn, TimeUnit: timeUnit, SizeUnit: sizeUnit, Where: strings.Fields(where),
			Gaps: sides[choices&3], Spread: sides[choices>>2&3], Packet: float64(choices >> 7),
		}
		trace, err := decodeBytes(data, o)
		if err != nil {
			return
		}
		if trace.Times[0] != 0 || !slices.IsSorted(trace.Times) || !(slices.Min(trace.Sizes) >= 0) {
			t.Fatalf("times %v, sizes %v", trace.Times, trace.Sizes)
		}
		least := slices.Max(trace.Sizes)
		if n := len(trace.Times); trace.Fluid {
			if least = 0; trace.Sizes[n-1] != 0 || len(slices.Compact(slices.Clone(trace.Times))) < n {
				t.Fatalf("a fluid with times %v, sizes %v", trace.Times, trace.Sizes)
			}
		}
		fit := trace.Fit(nil)
		for _, b := range fit.Buckets {
			if !(b.Sigma >= least && b.Sigma <= fit.Volume) {
				t.Fatalf("sigma %g for sizes %v", b.Sigma, trace.Sizes)
			}
		}
		if err := fit.WriteJSON(new(bytes.Buffer)); err != nil {
			t.Fatal(err)
		}
	})
}

// BenchmarkFit shows the time and the memory per record as the trace grows.
func BenchmarkFit(b *testing.B) {
	for _, shuffled := range []bool{false, true} {
		for _, n := range []int{1e5, 1e6, 1e7} {
			b.Run(fmt.Sprintf("shuffled=%t/records=%d", shuffled, n), func(b *testing.B) {
				text, _, _ := randomText(rand.New(rand.NewPCG(1, 2)), n, shuffled)
				b.ReportAllocs()
				for b.Loop() {
					trace, err := decodeBytes(text, Options{})
					if err != nil {
						b.Fatal(err)
					}
					trace.Fit(nil)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/record")
			})
		}
	}
}
