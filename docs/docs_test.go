// The test in this folder runs what README.md and the pages of the manual show.
//
//   - In a "console" block, each line that starts with "$ fluidsim" is run, and
//     must end with status 0, or N after a comment "# exit N". The lines below it
//     must appear in its output, in order, whatever the numbers and the spacing.
//     "..." stands for lines left out.
//   - A block below the line "<!-- file: NAME -->" is saved for later commands.
//   - A "yaml" block with nodes and flows, unless it is saved so, must pass
//     "fluidsim check".
//   - A block below the line "<!-- slow -->" runs only with the build tag "docs".
//   - Links to files, and to their headings, must lead somewhere.
//
// Each page runs from top to bottom in a folder of its own, beside a copy of scenarios/.
package docs

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// runSlow is set by the build tag "docs".
var runSlow bool

func pages(t *testing.T) []string {
	paths, err := filepath.Glob("*.md")
	if err != nil {
		t.Fatal(err)
	}
	return append(paths, filepath.Join("..", "README.md"))
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestPages(t *testing.T) {
	program := filepath.Join(t.TempDir(), "fluidsim.exe")
	if out, err := exec.Command("go", "build", "-ldflags=-s", "-o", program, "../cmd/fluidsim").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, path := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			s := shell{t, program, t.TempDir()}
			if err := os.CopyFS(filepath.Join(s.dir, "scenarios"), os.DirFS("../scenarios")); err != nil {
				t.Fatal(err)
			}
			for _, b := range blocks(read(t, path)) {
				s.perform(b)
			}
		})
	}
}

// shell is where the blocks of one page run.
type shell struct {
	*testing.T
	program, dir string
}

func (s shell) perform(b block) {
	switch {
	case b.slow && !runSlow:
	case b.file != "":
		s.save(b.file, b.text)
	case b.language == "yaml" && strings.Contains("\n"+b.text, "\nnodes:") && strings.Contains("\n"+b.text, "\nflows:"):
		s.save("shown.yaml", b.text)
		s.run(command{text: "fluidsim check shown.yaml"}, b.line)
	case b.language == "console":
		for _, c := range commands(b.text) {
			s.run(c, b.line)
		}
	}
}

func (s shell) save(name, text string) {
	path := filepath.Join(s.dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		s.Fatal(err)
	}
}

func (s shell) run(c command, line int) {
	var output bytes.Buffer
	status := 0
	for _, words := range c.steps() {
		if len(words) == 0 || words[0] != "fluidsim" {
			return
		}
		if status = s.start(words[1:], &output); status != 0 {
			break
		}
	}
	if status != c.status {
		s.Errorf("line %d: %s ends with status %d, not %d:\n%s", line, c.text, status, c.status, &output)
	} else if missing := firstMissing(c.output, output.String()); missing != "" {
		s.Errorf("line %d: %s does not print\n%s\nwhere the page shows it. It prints:\n%s", line, c.text, missing, &output)
	}
}

func (s shell) start(args []string, output *bytes.Buffer) (status int) {
	process := exec.CommandContext(s.Context(), s.program)
	process.Dir, process.Stdout, process.Stderr = s.dir, output, output
	if i := slices.Index(args, ">"); i >= 0 {
		var redirected strings.Builder
		name := args[i+1]
		defer func() { s.save(name, redirected.String()) }()
		args, process.Stdout = args[:i], &redirected
	}
	process.Args = append(process.Args, args...)
	if err := process.Run(); process.ProcessState == nil {
		s.Fatal(err)
	}
	return process.ProcessState.ExitCode()
}

func TestLinks(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#\s]*)#?([^)\s]*)\)`)
	for _, path := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(prose(read(t, path)), -1) {
			file, anchor := match[1], match[2]
			if strings.Contains(file, ":") {
				continue
			}
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor != "" && !slices.Contains(anchors(read(t, target)), anchor) {
				t.Errorf("%s: %s has no heading #%s", path, target, anchor)
			}
		}
	}
}

func TestStaleOutputIsNoticed(t *testing.T) {
	const output = "Mean delay\n  link  5.898 ± 0.014  holds\nengine avx2\n"
	for shown, want := range map[string]string{
		"link 1.2e-5 ± 3 holds\n...\nengine avx512": "",
		"link 5.898 ± 0.014 tight":                  "link 5.898 ± 0.014 tight",
		"engine avx2\nMean delay":                   "Mean delay",
	} {
		if got := firstMissing(strings.Split(shown, "\n"), output); got != want {
			t.Errorf("of %q, %q is missing, want %q", shown, got, want)
		}
	}
}
