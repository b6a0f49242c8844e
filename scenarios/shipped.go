package scenarios

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
)

//go:embed examples/*.yaml figures/*.yaml
var shipped embed.FS

// Shipped is a scenario that comes with fluidsim.
type Shipped struct {
	Name, Description string
	// Figure is true for one that reproduces a paper's figure, false for an example.
	Figure bool
}

// List gives the shipped scenarios: the examples, then the figures, each by name.
func List() []Shipped {
	var list []Shipped
	for _, file := range shippedFiles() {
		// Reading an embedded file cannot fail, and a test holds each to be valid.
		data, _ := shipped.ReadFile(file)
		var head struct{ Description string }
		_ = yaml.Unmarshal(data, &head)
		list = append(list, Shipped{shippedName(file), strings.TrimSpace(head.Description), path.Dir(file) == "figures"})
	}
	return list
}

// Text is the file of a shipped scenario, for [Parse] or for a user to edit.
func Text(name string) ([]byte, error) {
	var names []string
	for _, file := range shippedFiles() {
		if shippedName(file) == name {
			return shipped.ReadFile(file)
		}
		names = append(names, shippedName(file))
	}
	return nil, fmt.Errorf("no shipped scenario is named %s%s", quote(name), spelling.Hint(name, "names", names))
}

func shippedFiles() []string {
	files, _ := fs.Glob(shipped, "*/*.yaml")
	return files
}

func shippedName(file string) string { return strings.TrimSuffix(path.Base(file), ".yaml") }
