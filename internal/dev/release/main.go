// Command release builds the archives of a release, and their checksums. From
// the root of a checkout:
//
//	go run ./internal/dev/release
package main

import (
	"bytes"
	"crypto/sha256"
	"debug/buildinfo"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

func main() {
	out := flag.String("out", "dist", "folder for the archives")
	platforms := flag.String("platforms", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64", "what to build for")
	flag.Parse()
	log.SetFlags(0)
	if err := release(*out, strings.Split(*platforms, ",")); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(out string, platforms []string) error {
	manual, err := readManual(os.DirFS("."))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range platforms {
		name, data, err := pack(platform, manual)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), data, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// readManual collects what goes into every archive beside the program: the
// manual, and the figures and the schema that it links to.
func readManual(root fs.FS) ([]member, error) {
	var manual []member
	for _, top := range []string{"README.md", "docs", "results/figures", "scenarios/schema.json"} {
		err := fs.WalkDir(root, top, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasSuffix(path, ".go") {
				return err
			}
			data, err := fs.ReadFile(root, path)
			manual = append(manual, member{path, 0o644, data})
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("run this from the root of the checkout: %w", err)
		}
	}
	return manual, nil
}

func pack(platform string, manual []member) (name string, data []byte, err error) {
	system, architecture, _ := strings.Cut(platform, "/")
	binary, err := compile(system, architecture)
	if err != nil {
		return "", nil, err
	}
	version, committed, err := stamp(binary)
	if err != nil {
		return "", nil, err
	}
	program, extension, encode := "fluidsim", ".tar.gz", archive.writeTarGz
	if system == "windows" {
		program, extension, encode = "fluidsim.exe", ".zip", archive.writeZip
	}
	a := archive{
		folder:   fmt.Sprintf("fluidsim_%s_%s_%s", version, system, architecture),
		modified: committed,
		members:  append([]member{{program, 0o755, binary}}, manual...),
	}
	var packed bytes.Buffer
	err = encode(a, &packed)
	return a.folder + extension, packed.Bytes(), err
}

func compile(system, architecture string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "fluidsim-release")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "fluidsim")
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=true", "-ldflags=-s -w", "-o", path, "./cmd/fluidsim")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// stamp reads the version and the time of the commit that Go recorded in a program.
func stamp(binary []byte) (version string, committed time.Time, err error) {
	info, err := buildinfo.Read(bytes.NewReader(binary))
	if err != nil {
		return "", time.Time{}, err
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.time" {
			committed, err = time.Parse(time.RFC3339, setting.Value)
			return info.Main.Version, committed, err
		}
	}
	return "", time.Time{}, fmt.Errorf("version %s names no commit; build from a git checkout", info.Main.Version)
}
