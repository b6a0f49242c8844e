// Command fluidsim simulates networks of FIFO fluid queues, and sets each
// simulated value beside the analytic bounds that apply to it.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/version"
)

// commands are listed by --help in this order.
var commands = []func() *cobra.Command{
	// Scenarios
	newListCommand,
	newInitCommand,
	newCheckCommand,
	// Studies
	newRunCommand,
	newBoundsCommand,
	newWorstCommand,
	newPlanCommand,
	newReportCommand,
	newFiguresCommand,
	newTightnessCommand,
	// Inputs
	newFitCommand,
	newImportCommand,
	// Long runs
	newSubmitCommand,
	newMergeCommand,
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks the command to wind up; the second kills it.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, newRootCommand()))
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "fluidsim",
		Short: "Simulate networks of fluid queues beside their analytic bounds",
		Long: `fluidsim simulates networks of FIFO fluid queues fed by regulated traffic, and
sets each simulated value beside the analytic bounds that apply to it.

Exit status: 0 done, 1 failed, 2 bad input or usage, 3 --check failed, 130 interrupted.`,
		Example:       "  fluidsim init ingress\n  fluidsim run ingress.yaml --out ingress",
		Version:       version.Describe(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	return root
}
