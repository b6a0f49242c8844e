package slurm

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

// Ledger remembers what the queue cannot tell: where jobs were sent, and with which request.
type Ledger struct {
	path   string
	Format int     `json:"format"`
	Jobs   []entry `json:"jobs"`
}

type entry struct {
	ID
	Request string `json:"request"`
}

const ledgerFormat = 1

// OpenLedger reads a ledger. One that is missing or unreadable is empty, since no work depends on it.
func OpenLedger(path string) *Ledger {
	l := &Ledger{path: path}
	if data, err := os.ReadFile(path); err != nil || json.Unmarshal(data, l) != nil || l.Format != ledgerFormat {
		l.Format, l.Jobs = ledgerFormat, nil
	}
	return l
}

// Add saves a job that has just been submitted with these resources.
func (l *Ledger) Add(id ID, resources Resources) error {
	l.Jobs = append(l.Jobs, entry{id, request(resources)})
	return atomicfile.Write(l.path, 0o666, func(w io.Writer) error { return json.NewEncoder(w).Encode(l) })
}

// Repeats reports whether submitting with these resources would ask for just what the job did.
func (l *Ledger) Repeats(id ID, resources Resources) bool {
	return slices.Contains(l.Jobs, entry{id, request(resources)})
}

// Clusters are those that jobs were sent to. With no record, they are those that sbatch would choose from.
func (l *Ledger) Clusters() (clusters []string) {
	if len(l.Jobs) == 0 {
		return strings.Split(os.Getenv("SBATCH_CLUSTERS"), ",")
	}
	for _, job := range l.Jobs {
		if !slices.Contains(clusters, job.Cluster) {
			clusters = append(clusters, job.Cluster)
		}
	}
	return clusters
}

// request is a digest of the flags and variables that tell sbatch what a job needs.
func request(resources Resources) string {
	variables := slices.DeleteFunc(environment(), func(variable string) bool { return !strings.HasPrefix(variable, "SBATCH_") })
	slices.Sort(variables)
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%#v %q", resources, variables)))
}
