//go:build docs

package docs

func init() { runSlow = true }
