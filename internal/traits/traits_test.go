package traits_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func TestEveryKindIsDescribed(t *testing.T) {
	kinds := map[string]sources.Source{
		"onoff": sources.OnOff{}, "extremal": sources.Extremal{}, "exp-off": sources.ExpOff{}, "markov": sources.Markov{},
		"constant": sources.Constant{}, "packets": sources.Packets{}, "modulated": sources.Modulated{}, "trace": sources.Trace{},
		"schedule": sources.Schedule{},
	}
	for name, source := range kinds {
		if got := traits.Of(source).Name; got != name {
			t.Errorf("a %T is named %q, want %q", source, got, name)
		}
	}
	files, _ := filepath.Glob("../../sources/*.go")
	declared := 0
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		declared += strings.Count(string(text), ") source() {}")
	}
	if declared != len(kinds) {
		t.Errorf("package sources has %d kinds, and this test lists %d", declared, len(kinds))
	}
}

func TestUnknownKindIsInvalid(t *testing.T) {
	known := sources.OnOff{Sigma: 1, Rho: 1, Peak: 3}
	for _, source := range []sources.Source{&known, (*sources.OnOff)(nil), struct{ sources.OnOff }{known}} {
		net := topology.Network{
			Nodes: []topology.Node{{Name: "link", Capacity: 2}},
			Flows: []topology.Flow{{Name: "f", Path: []string{"link"}, Count: 1, Source: source}},
		}
		if err := net.Validate(); err == nil || !strings.Contains(err.Error(), "a type of package sources") {
			t.Errorf("a %T gives the error %v", source, err)
		}
	}
}
