package traces

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// fitFormat is the version of the JSON that a Fit is written as.
const fitFormat = 1

// Fit is a trace's totals and some buckets that it conforms to, in bits and seconds.
type Fit struct {
	Format   int     `json:"format"`
	Records  int     `json:"records"`
	Volume   float64 `json:"volume"`
	Duration float64 `json:"duration"`
	MeanRate float64 `json:"mean_rate"`
	// Peak is the highest rate of a trace of rates. Batches have none.
	Peak    float64  `json:"peak,omitempty"`
	Buckets []Bucket `json:"buckets"`
}

// Bucket is the smallest Sigma for a Rho.
type Bucket struct {
	Rho   float64 `json:"rho"`
	Sigma float64 `json:"sigma"`
}

// Fit finds the smallest bucket for each rate, or for a usual range if there are none.
func (t *Trace) Fit(rates []Rate) Fit {
	if len(rates) == 0 {
		for _, factor := range []float64{1, 1.1, 1.25, 1.5, 2, 3, 5, 10} {
			rates = append(rates, Rate{factor, true})
		}
	}
	fit := Fit{fitFormat, len(t.Times), t.Volume(), t.Duration(), t.MeanRate(), t.Peak(), nil}
	if t.Fluid {
		fit.Records-- // the end
	}
	for _, rate := range rates {
		rho := rate.Of(t)
		fit.Buckets = append(fit.Buckets, Bucket{rho, t.Sigma(rho)})
	}
	return fit
}

// WriteJSON writes the whole fit.
func (f Fit) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(f)
}

// WriteCSV writes one line per bucket.
func (f Fit) WriteCSV(w io.Writer) error {
	lines := [][]string{{"rho", "sigma"}}
	for _, b := range f.Buckets {
		lines = append(lines, []string{strconv.FormatFloat(b.Rho, 'f', -1, 64), strconv.FormatFloat(b.Sigma, 'f', -1, 64)})
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// WriteTable writes the fit for a person to read.
func (f Fit) WriteTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintf(table, "%d records, %s in %s, mean rate %s", f.Records,
		units.Format(f.Volume, units.Volume), units.Format(f.Duration, units.Time), units.Format(f.MeanRate, units.Rate))
	if f.Peak > 0 {
		_, _ = fmt.Fprintf(table, ", peak %s", units.Format(f.Peak, units.Rate))
	}
	_, _ = fmt.Fprint(table, "\n\nrho/mean\trho\tsigma\tin bytes\tsigma/rho\t\n")
	for _, b := range f.Buckets {
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%.0f\t%s\t\n", units.Number(b.Rho/f.MeanRate, 4), units.Format(b.Rho, units.Rate),
			units.Format(b.Sigma, units.Volume), wholeBytes(b.Sigma), units.Format(b.Sigma/b.Rho, units.Time))
	}
	return table.Flush()
}
