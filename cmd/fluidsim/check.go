package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/topology"
)

func newCheckCommand() *cobra.Command {
	var (
		set   map[string]string
		quiet bool
	)
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Validate a scenario, and print each node's load",
		Args:  oneArgument("scenario file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := loadScenario(cmd, args[0], set)
			if err != nil || quiet {
				return err
			}
			return printLoads(cmd.OutOrStdout(), scenario)
		},
	}
	addSetFlag(cmd, &set)
	cmd.Flags().BoolVarP(&quiet, "quiet", "q", false, "print only warnings and errors")
	return cmd
}

func printLoads(w io.Writer, scenario *scenarios.Scenario) error {
	rate, volume := units.Plain, units.Plain
	if scenario.Units {
		rate, volume = units.Rate, readable.Units{Bytes: scenario.Bytes}.OfParam(units.Volume.Symbol())
	}
	rows := [][]string{slices.Concat(scenario.Swept, []string{"node", "capacity", "buffer", "mean rate", "load"})}
	for i, point := range scenario.Points {
		swept := study.SweptValues(scenario, i)
		for _, load := range results.Loads(point.Network) {
			buffer := "unlimited"
			if load.Buffer.Present() {
				buffer = units.Format(float64(load.Buffer), volume)
			}
			rows = append(rows, slices.Concat(swept, []string{
				load.Node, units.Format(load.Capacity, rate), buffer, units.Format(load.Rate, rate), units.Number(load.Rate/load.Capacity, 4),
			}))
		}
	}
	fmt.Fprintf(w, "%s is valid: %s, %s.\n\n", printable(scenario.File), sizeOf(scenario.Points[0].Network), readable.Count(len(scenario.Points), "point"))
	return printColumns(w, rows)
}

func sizeOf(net *topology.Network) string {
	size := readable.Count(len(net.Nodes), "node") + ", " + readable.Count(len(net.Flows), "flow")
	paths, priorities := 0, map[int]bool{}
	for _, flow := range net.Flows {
		paths, priorities[flow.Priority] = paths+len(flow.Branches()), true
	}
	if paths > len(net.Flows) {
		size += " on " + readable.Count(paths, "path")
	}
	if len(priorities) > 1 {
		size += fmt.Sprintf(", %d priorities", len(priorities))
	}
	return size
}
