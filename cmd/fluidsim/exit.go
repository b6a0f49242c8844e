package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

const (
	exitFailed      = 1
	exitBadInput    = 2
	exitCheckFailed = 3
	exitInterrupted = 130
)

// exitError gives an error its exit status.
type exitError struct {
	error
	status int
	// placed errors begin with file:line:column, which editors expect at the start of a line.
	placed bool
}

func (e exitError) Unwrap() error { return e.error }

// badInput marks an error, if there is one, as the user's to correct.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return exitError{error: err, status: exitBadInput}
}

func badInputf(format string, args ...any) error { return badInput(fmt.Errorf(format, args...)) }

// badFile is badInput for an error whose lines each begin with the file's name.
func badFile(err error) error {
	if err == nil {
		return nil
	}
	return exitError{error: err, status: exitBadInput, placed: true}
}

// interrupted is the error after Ctrl-C, with what the user can do next.
func interrupted(advice string) exitError {
	return exitError{error: errors.New("interrupted" + advice), status: exitInterrupted}
}

// execute runs the command line, prints its error and returns the exit status.
func execute(ctx context.Context, root *cobra.Command) int {
	// Cobra does not mark its own errors, but they all come before a command begins.
	began := false
	for _, cmd := range root.Commands() {
		run := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			began = true
			return run(cmd, args)
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !began {
		warn(root, "%s\nSee '%s --help'.", strings.TrimSpace(err.Error()), cmd.CommandPath())
		return exitBadInput
	}
	exit := classify(err)
	if exit.placed {
		fmt.Fprintln(root.ErrOrStderr(), printable(exit.Error()))
	} else {
		warn(root, "%v", exit)
	}
	return exit.status
}

func classify(err error) exitError {
	var marked exitError
	switch {
	case errors.As(err, &marked):
		return exitError{err, marked.status, marked.placed}
	case errors.Is(err, context.Canceled):
		return interrupted("")
	case errors.As(err, new(scenarios.Errors)):
		return exitError{err, exitBadInput, true}
	case errors.As(err, new(*sim.OptionError)), errors.As(err, new(store.Refusal)):
		return exitError{error: err, status: exitBadInput}
	}
	return exitError{error: err, status: exitFailed}
}

// warn prints a message on standard error.
func warn(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "fluidsim:", printable(fmt.Sprintf(format, args...)))
}

// warner is warn for the packages that take a function.
func warner(cmd *cobra.Command) func(string) {
	return func(message string) { warn(cmd, "%s", message) }
}

// printable keeps control characters in users' text from acting on the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
