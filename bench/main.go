// Command bench measures fluidsim's speed, memory and step error, and prints the
// tables of docs/performance.md. Run it inside the repository:
//
//	go run ./bench [-v] [SECTION...]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
)

type section struct {
	name, title string
	measure     func(*rig) (table, error)
}

// sections run in this order. Memory comes first, while this program is still small:
// on Linux the peak of a child starts from that of its parent.
var sections = []section{
	{"memory", "Peak resident memory with two workers", memoryTable},
	{"answer", "Processor time for ±1% on half the rows, on one thread", answerTable},
	{"speed", "Processor time on one thread, against event-driven C", speedTable},
	{"workers", "Elapsed time of two workers against one", workersTable},
	{"scaling", "Processor time against the size of the work", scalingTable},
	{"auto", "Processor time of auto over that of the better engine", autoTable},
	{"step", "Error of the stepped engine against its step", stepTable},
}

func main() {
	verbose := flag.Bool("v", false, "log every run of fluidsim")
	flag.Usage = printUsage
	flag.Parse()
	chosen, known := choose(flag.Args())
	if !known {
		printUsage()
		os.Exit(2)
	}
	log := io.Discard
	if *verbose {
		log = os.Stderr
	}
	if err := report(chosen, log); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func printUsage() {
	fmt.Fprint(os.Stderr, "usage: go run ./bench [-v] [SECTION...]\n\nSections, all by default:\n")
	for _, s := range sections {
		fmt.Fprintf(os.Stderr, "  %-8s %s\n", s.name, s.title)
	}
	fmt.Fprintln(os.Stderr)
	flag.PrintDefaults()
}

func choose(names []string) (chosen []section, known bool) {
	for _, s := range sections {
		if len(names) == 0 || slices.Contains(names, s.name) {
			chosen = append(chosen, s)
		}
	}
	return chosen, len(chosen) >= len(names)
}

func report(chosen []section, log io.Writer) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	folder, err := os.MkdirTemp("", "fluidsim-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // nothing depends on it
	r := &rig{ctx, folder, log}
	if err := r.buildFluidsim(); err != nil {
		return err
	}
	for _, s := range chosen {
		fmt.Printf("## %s\n\n", s.title)
		t, err := s.measure(r)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Println(t)
	}
	return nil
}
