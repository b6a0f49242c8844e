package traces

import (
	"slices"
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

func TestSecondsOfARateOrOfAnIntervalAreNotTheTime(t *testing.T) {
	for _, text := range []string{
		"start,end,bytes,bits_per_second\n0,1,1000,8000\n1,2,3000,24000\n",
		"start,end,seconds,bytes,bits_per_second\n0,1,1,1000,8000\n1,2,1,3000,24000\n",
		"time,bytes,bits_per_second\n0,1000,8000\n1,3000,24000\n",
		"time,bytes,packets_per_second\n0,1000,10\n1,3000,30\n",
	} {
		trace, err := decode(strings.NewReader(text), 0, Options{})
		if err != nil || !slices.Equal(trace.Times[:2], []float64{0, 1}) || !slices.Equal(trace.Sizes[:2], []float64{8000, 24000}) {
			t.Errorf("%q is read as %+v, %v; want 8000 bit at 0 s and 24000 bit at 1 s", text, trace, err)
		}
	}
}
