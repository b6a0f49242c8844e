package spelling

import "testing"

func TestHint(t *testing.T) {
	for word, want := range map[string]string{
		"sgima": `; did you mean "sigma"?`, "SIGMA": `; did you mean "sigma"?`, "ro": `; did you mean "rho"?`,
		"peeks": `; did you mean "peak"?`, "x": "; the keys are sigma, rho, peak", "colour": "; the keys are sigma, rho, peak",
	} {
		if got := Hint(word, "keys", []string{"sigma", "rho", "peak"}); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
