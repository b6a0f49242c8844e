package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const module = "github.com/fluidsim/fluidsim"

func run(t *testing.T, dir string, env []string, words ...string) string {
	t.Helper()
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", words, err, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// taggedClone is a copy of the last commit, released as v0.99.0.
func taggedClone(t *testing.T) (dir, commit string) {
	t.Helper()
	if os.Getenv("FLUIDSIM_LONG") == "" {
		t.Skip("compiles the whole program; set FLUIDSIM_LONG=1")
	}
	dir = t.TempDir()
	run(t, "../../..", nil, "git", "clone", "--quiet", "--no-tags", ".", dir)
	run(t, dir, nil, "git", "tag", "v0.99.0")
	return dir, run(t, dir, nil, "git", "rev-parse", "HEAD")
}

func useOutsideTheCheckout(t *testing.T, program string, version ...string) {
	t.Helper()
	dir := t.TempDir()
	for _, want := range version {
		if got := run(t, dir, nil, program, "--version"); !strings.Contains(got, want) {
			t.Errorf("--version is %q, without %q", got, want)
		}
	}
	run(t, dir, nil, program, "init", "ingress")
	if table := run(t, dir, nil, program, "run", "ingress.yaml", "--check"); !strings.Contains(table, "exp-off") {
		t.Errorf("no bound in\n%s", table)
	}
	run(t, dir, nil, program, "figures", "extremal-3", "--out", "figures")
	if _, err := os.Stat(filepath.Join(dir, "figures", "extremal-3.pdf")); err != nil {
		t.Error(err)
	}
}

// The module comes from a local repository, and its dependencies from the module cache.
func TestGoInstall(t *testing.T) {
	clone, _ := taggedClone(t)
	run(t, clone, nil, "go", "mod", "download")
	bin := t.TempDir()
	run(t, t.TempDir(), []string{
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + clone + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GOPROXY=file://" + run(t, clone, nil, "go", "env", "GOMODCACHE") + "/cache/download",
		"GONOPROXY=" + module, "GOSUMDB=off", "GOMODCACHE=" + t.TempDir(), "GOBIN=" + bin,
		"GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0",
	}, "go", "install", module+"/cmd/fluidsim@v0.99.0")
	useOutsideTheCheckout(t, filepath.Join(bin, "fluidsim"), "v0.99.0")
}

func TestArchive(t *testing.T) {
	clone, commit := taggedClone(t)
	dist := t.TempDir()
	t.Chdir(clone)
	if err := release(dist, []string{runtime.GOOS + "/" + runtime.GOARCH}); err != nil {
		t.Fatal(err)
	}
	run(t, dist, nil, "sha256sum", "--check", "SHA256SUMS")
	name := "fluidsim_v0.99.0_" + runtime.GOOS + "_" + runtime.GOARCH
	run(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	useOutsideTheCheckout(t, filepath.Join(dist, name, "fluidsim"), "v0.99.0", commit)
}
