package sources

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }

func TestOnOffSendsRhoOverAPeriod(t *testing.T) {
	for _, s := range []OnOff{{Sigma: 10, Rho: 0.6, Peak: 3, Plateau: 8}, {Sigma: 2, Rho: 0.1, Peak: math.Inf(1)}} {
		e, _ := s.Envelope()
		if rate := (e.BurstVolume() + s.Rho*s.Plateau) / s.Period(); !near(rate, s.Rho) {
			t.Errorf("%+v sends at %g", s, rate)
		}
	}
}

func TestTraceEnvelopeAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var s Trace
		for range 2 + random.IntN(10) {
			s.Times, s.Sizes = append(s.Times, 100*random.Float64()), append(s.Sizes, random.ExpFloat64())
		}
		slices.Sort(s.Times)
		s.Rho = 3 * random.Float64() * s.MeanRate()
		e, _ := s.Envelope()
		n, worst := len(s.Times), 0.0
		for first := range n {
			volume := 0.0
			for last := first; last < 4*n; last++ {
				volume += s.Sizes[last%n]
				worst = max(worst, volume-e.Rho*(s.Times[last%n]+float64(last/n)*s.Period()-s.Times[first]))
			}
		}
		if !near(e.Sigma, worst) {
			t.Fatalf("%+v: sigma %g, and by brute force %g", s, e.Sigma, worst)
		}
	}
}

func TestTwoStateChain(t *testing.T) {
	const up, down = 1e-6, 1e-2
	s := Modulated{
		Slot:        0.5,
		Transitions: [][]float64{{1 - up, up}, {down, 1 - down}},
		Arrivals:    [][]Outcome{{{0, 0.875}, {2, 0.125}}, {{0, 0.55}, {2, 0.45}}},
	}
	busy := up / (up + down)
	if got := s.Stationary(); !near(got[1], busy) || !near(s.MeanRate(), (0.25*(1-busy)+0.9*busy)/0.5) {
		t.Errorf("stationary %v, mean rate %g", got, s.MeanRate())
	}
}

func TestTokensSurviveRounding(t *testing.T) {
	for sigma, want := range map[float64]int{0.3: 3, 0.29: 2, 0: 0} {
		if got := (Packets{Sigma: sigma, Packet: 0.1}).Tokens(); got != want {
			t.Errorf("sigma %g: %d tokens, want %d", sigma, got, want)
		}
	}
}
