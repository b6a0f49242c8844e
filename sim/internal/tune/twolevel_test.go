package tune

import (
	"math"
	"testing"
)

func TestACoarseValueThatIsSteadilyTooLowIsScaled(t *testing.T) {
	var exact, low, noisy [][2]float64
	for i := range 16 {
		x := 2 + math.Sin(float64(i))
		exact, low, noisy = append(exact, [2]float64{x, 1}), append(low, [2]float64{x / 4, 1}), append(noisy, [2]float64{x + 0.3*math.Cos(3*float64(i)), 1})
	}
	if n, _ := compare(exact, low); n.slope != 4 || n.difference > 1e-20 {
		t.Errorf("a quarter of the true value gives %+v", n)
	}
	if n, _ := compare(exact, noisy); n.slope != 0 {
		t.Errorf("noise alone gives %+v", n)
	}
}
