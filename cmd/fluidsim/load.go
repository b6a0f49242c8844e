package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/scenarios"
)

// loadScenario reads a scenario file and prints its warnings.
func loadScenario(cmd *cobra.Command, path string, set map[string]string) (*scenarios.Scenario, error) {
	return loadWith(scenarios.Load, cmd, path, set)
}

func loadWith(load func(string, scenarios.Overrides) (*scenarios.Scenario, error), cmd *cobra.Command, path string, set map[string]string) (*scenarios.Scenario, error) {
	scenario, err := load(path, set)
	if err != nil {
		return nil, badFile(suggestInit(path, err))
	}
	for _, warning := range scenario.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), printable(warning))
	}
	return scenario, nil
}

// suggestInit helps a user who took the name of a shipped scenario for a file.
func suggestInit(path string, err error) error {
	name := strings.TrimSuffix(path, ".yaml")
	_, missing := os.Stat(path)
	if _, unknown := scenarios.Text(name); unknown == nil && errors.Is(missing, fs.ErrNotExist) {
		return fmt.Errorf("%w; 'fluidsim init %s' writes %[2]s.yaml", err, name)
	}
	return err
}
