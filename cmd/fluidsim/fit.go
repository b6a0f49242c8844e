package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/curve"
	"github.com/fluidsim/fluidsim/internal/input/traces"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

type fitFlags struct {
	options     traces.Options
	rates       []traces.Rate
	format, out string
	quiet       bool
}

func newFitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit TRACE",
		Short: "Find the token buckets that a trace conforms to",
		Long: `Finds, for each token rate rho, the smallest bucket depth sigma that a trace
conforms to, and prints a flow to paste into a scenario.

TRACE is pcap, pcapng, delimited text, or the output of tcpdump, tshark, iperf,
ns-2, ns-3 or mahimahi, plain or gzipped. Delimited text holds a time in
seconds and a size in bytes on each line, unless its header or a flag says otherwise.`,
		Example: "  fluidsim fit call.pcap --rho 2x --rho 1Mbit/s\n" +
			"  fluidsim fit frames.csv --time-column 4 --size-column length --out fit\n" +
			"  fluidsim fit uplink.txt --time-unit ms --packet 1500B\n" +
			"  fluidsim fit throughput.log --size-unit Mbit/s\n" +
			"  fluidsim fit router.pcap --where direction=in",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(&parsedFlag{placeholder: "RATE", parse: func(text string) error {
		rate, err := traces.ParseRate(text)
		f.rates = append(f.rates, rate)
		return err
	}}, "rho", "a token rate, or a multiple of the mean such as 2x (repeatable; default 1x to 10x)")
	flags.StringVar(&f.options.TimeColumn, "time-column", "", "the `COLUMN` of times: a number from 1, or a name")
	flags.StringVar(&f.options.SizeColumn, "size-column", "", "the `COLUMN` of sizes: a number from 1, or a name")
	flags.StringVar(&f.options.TimeUnit, "time-unit", "", "the `UNIT` of times, such as ms, us, ns or days")
	flags.StringVar(&f.options.SizeUnit, "size-unit", "", "the `UNIT` of sizes, such as bit or kB, or of rates, such as Mbit/s")
	flags.StringVar(&f.options.Gaps, "gaps", "", "the times are the gaps on this `SIDE` of each record: before, after or none")
	flags.StringVar(&f.options.Spread, "spread", "", "each size flows over the interval on this `SIDE` of its time: before or after")
	flags.StringVar(&f.options.DateOrder, "date-order", "", "the `ORDER` of dates such as 01/03/2024: dmy, mdy or ymd")
	flags.StringArrayVar(&f.options.Where, "where", nil, "keep only the lines with `COLUMN=VALUE`; in a capture, interface=NAME or direction=in|out (repeatable)")
	flags.Var(&parsedFlag{placeholder: "SIZE", parse: func(text string) (err error) {
		f.options.Packet, err = parsePacket(cmd, text)
		return err
	}}, "packet", "the size of every record, such as 1500B, for a trace of times only")
	addFormatFlag(cmd, &f.format)
	addOutFlag(cmd, &f.out, "also save fit.json, fit.csv and the curve as fit.svg, .png and .pdf")
	addQuietFlag(cmd, &f.quiet)
	return cmd
}

// parsePacket takes a bare number to be bytes, as the sizes in a text trace are.
func parsePacket(cmd *cobra.Command, text string) (float64, error) {
	size, err := units.ParseQuantity(text)
	if err != nil {
		return 0, err
	}
	if size.Dimension == units.Plain && size.Value > 0 {
		warn(cmd, "--packet %s has no unit, and is read as bytes", text)
		size = units.Quantity{Value: 8 * size.Value, Dimension: units.Volume}
	}
	if size.Dimension != units.Volume || size.Value <= 0 {
		return 0, errors.New("give a size above 0, such as 1500B")
	}
	return size.Value, nil
}

func (f *fitFlags) run(cmd *cobra.Command, path string) error {
	trace, err := readTrace(cmd.Context(), path, f.options)
	if err != nil {
		return err
	}
	for _, warning := range trace.Warnings {
		warn(cmd, "%s: %s", path, warning)
	}
	fit := trace.Fit(f.rates)
	for _, b := range fit.Buckets {
		if b.Rho < fit.MeanRate {
			warn(cmd, "rho %s is below the mean rate of %s, so its sigma grows with the length of the trace",
				units.Format(b.Rho, units.Rate), units.Format(fit.MeanRate, units.Rate))
		}
	}
	if err := f.print(cmd.OutOrStdout(), path, trace, fit); err != nil || f.out == "" {
		return err
	}
	if err := saveFit(f.out, trace, fit); err != nil {
		return err
	}
	if !f.quiet {
		warn(cmd, "saved fit.json, .csv, .svg, .png and .pdf in %s", f.out)
	}
	return nil
}

// readTrace gives up at Ctrl-C, even on a pipe that sends nothing.
func readTrace(ctx context.Context, path string, options traces.Options) (*traces.Trace, error) {
	var trace *traces.Trace
	done := make(chan error, 1)
	go func() {
		var err error
		trace, err = traces.Read(path, options)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return trace, badFile(err)
	}
}

func (f *fitFlags) print(w io.Writer, path string, trace *traces.Trace, fit traces.Fit) error {
	switch f.format {
	case "json":
		return fit.WriteJSON(w)
	case "csv":
		return fit.WriteCSV(w)
	}
	_, _ = fmt.Fprintf(w, "%s: %s\n", printable(path), printable(trace.Format))
	if err := fit.WriteTable(w); err != nil {
		return err
	}
	// Of several buckets, the flow gets the one nearest to twice the mean rate.
	chosen := fit.Buckets[0]
	for _, b := range fit.Buckets {
		if math.Abs(b.Rho-2*fit.MeanRate) < math.Abs(chosen.Rho-2*fit.MeanRate) {
			chosen = b
		}
	}
	_, err := fmt.Fprint(w, "\n", traces.Flows(chosen, fit.Peak, path, f.options))
	return err
}

func saveFit(dir string, trace *traces.Trace, fit traces.Fit) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return errors.Join(
		atomicfile.Write(filepath.Join(dir, "fit.json"), 0o666, fit.WriteJSON),
		atomicfile.Write(filepath.Join(dir, "fit.csv"), 0o666, fit.WriteCSV),
		curve.Draw(trace, fit).Save(dir, "fit"))
}
