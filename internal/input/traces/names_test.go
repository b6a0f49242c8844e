package traces

import (
	"strings"
	"testing"
)

// A date and its time of day become one column, and the names after them must move with it.
func TestNamesStayAboveTheirColumnsWhereADateIsJoined(t *testing.T) {
	for _, header := range []string{"Date,Time,In (bps)", "Datum,Uhrzeit,kbit/s"} {
		for _, seconds := range []string{"", ":00"} {
			text := header + "\n13/03/2024,00:00" + seconds + ",1000\n13/03/2024,00:05" + seconds + ",3000\n"
			want := 2000.0
			if strings.Contains(header, "kbit") {
				want *= 1000
			}
			if trace, err := decode(strings.NewReader(text), 0, Options{}); err != nil || trace.MeanRate() != want {
				t.Errorf("%q is read as %+v, %v; want a mean of %g bit/s", text, trace, err, want)
			}
		}
	}
}
