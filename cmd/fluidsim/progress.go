package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/internal/input/units"
)

const (
	barSteps = 1000
	// barInterval is the time between drawings, and before the first: quick work needs no bar.
	barInterval = 100 * time.Millisecond
)

// progress is a bar on standard error. It draws only on a terminal.
type progress struct {
	cmd      *cobra.Command
	terminal *os.File
	bar      *progressbar.ProgressBar
	drawn    time.Time
}

func newProgress(cmd *cobra.Command, quiet bool) *progress {
	file, ok := cmd.ErrOrStderr().(*os.File)
	if quiet || !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &progress{cmd: cmd}
	}
	return &progress{cmd: cmd, terminal: file, drawn: time.Now()}
}

// show draws the fraction of the work that is done, after a short label.
func (p *progress) show(label string, fraction float64) {
	if p.terminal == nil || time.Since(p.drawn) < barInterval {
		return
	}
	p.drawn = time.Now()
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(true),
		)
	}
	// A bar that reaches its end stops drawing, and a goal can still grow.
	_ = p.bar.Set(min(int(max(0, fraction)*barSteps), barSteps-1))
	p.bar.Describe(printable(label))
}

// clear removes the bar, to make way for other output. The next show draws it again.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// showPoint draws the progress of a run, and keeps an eye on its memory.
func (p *progress) showPoint(at fluidsim.Progress) {
	keepLean()
	label := fmt.Sprintf("point %d/%d, %d replications", at.Point, at.Points, at.Replications)
	if at.Precision > 0 && at.Precision < 1 {
		label += ", within ±" + units.Number(100*at.Precision, 2) + "%"
	}
	p.show(label, at.Fraction)
}

// warn prints a message in place of the bar.
func (p *progress) warn(message string) {
	p.clear()
	warn(p.cmd, "%s", message)
}
