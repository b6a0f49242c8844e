// Package version tells which build of fluidsim is running.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// Number is the release, such as "v0.1.0", or between releases a pseudo-version
// that ends in the commit. It is "devel" where Go recorded neither, as under go run.
func Number() string {
	info, _ := debug.ReadBuildInfo()
	return number(info)
}

// Describe is the number with the commit, the compiler and the platform.
func Describe() string {
	info, _ := debug.ReadBuildInfo()
	return fmt.Sprintf("%s (%s%s, %s/%s)", number(info), origin(info), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func number(info *debug.BuildInfo) string {
	if info == nil || info.Main.Version == "" || info.Main.Version == "(devel)" {
		return "devel"
	}
	return info.Main.Version
}

// origin identifies the source. A module that go install fetched has no record
// of its commit beyond the version, so its checksum stands in.
func origin(info *debug.BuildInfo) string {
	if info == nil {
		return ""
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			return "commit " + setting.Value + ", "
		}
	}
	if info.Main.Sum != "" {
		return "module " + info.Main.Sum + ", "
	}
	return ""
}
