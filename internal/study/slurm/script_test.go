package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/output/readable"
)

var awkward = []string{"", "plain", "two words", "it's", `"q"`, "$HOME", "`id`", "$(id)", "a;b&c|d", "*", "~", "#", "\\", "line\nbreak", "Zürich–東京", "a b.c"}

func TestTheShellSeesTheWordsThatWereQuoted(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("no POSIX shell")
	}
	job := Job{Name: "n", LogDir: "/logs\necho escaped", LogName: "log", Command: `printf '%s\0' ` + readable.ShellLine(awkward...)}
	out, err := exec.Command("sh", "-c", job.Script()).Output()
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); !slices.Equal(got, awkward) {
		t.Errorf("got %q\nwant %q", got, awkward)
	}
}

func TestOnlyTheLogsNameHoldsPatterns(t *testing.T) {
	script := Job{Name: "n", LogDir: `/100%a "x"`, LogName: "%a.log"}.Script()
	if want := `#SBATCH --output="/100%%a \"x\"/%a.log"`; !strings.Contains(script, want) {
		t.Errorf("no %s in\n%s", want, script)
	}
}
