package run

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"math"
	"reflect"

	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// Identity sums up what a saved state must share with the problem that continues it.
type Identity struct {
	// Job is a digest of the seed, the precision, the replications and the keys.
	Job string `json:"job"`
	// Network is a digest of the network. The first release saved none.
	Network string `json:"network,omitempty"`
}

func identify(p *tune.Problem) Identity {
	job, network := sha256.New(), sha256.New()
	fmt.Fprintln(job, p.Seed, p.Precision, p.Replications, p.MaxReplications)
	for _, key := range p.Keys {
		fmt.Fprintf(job, "%s %q %q %g\n", key.Metric, key.Node, key.Flow, key.Level)
	}
	digest(network, reflect.ValueOf(p.Net.Spec))
	return Identity{fmt.Sprintf("%.12x", job.Sum(nil)), fmt.Sprintf("%.12x", network.Sum(nil))}
}

// targetsDigest is empty without targets.
func targetsDigest(p *tune.Problem) string {
	if len(p.Targets) == 0 {
		return ""
	}
	h := sha256.New()
	digest(h, reflect.ValueOf(p.Targets))
	return fmt.Sprintf("%.12x", h.Sum(nil))
}

// digest writes a value so that later versions, and other processors, write it alike. Fields that
// are zero are left out, so that new ones change nothing, and numbers keep some nine digits.
func digest(h hash.Hash, v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		fmt.Fprint(h, v.Elem().Type().Name())
		digest(h, v.Elem())
	case reflect.Struct:
		for field, value := range v.Fields() {
			if !value.IsZero() {
				fmt.Fprintf(h, " %s:", field.Name)
				digest(h, value)
			}
		}
		fmt.Fprint(h, ";")
	case reflect.Slice:
		fmt.Fprint(h, v.Len(), "[")
		for i := range v.Len() {
			digest(h, v.Index(i))
		}
	case reflect.Float64:
		const dropped = 22 // bits
		h.Write(binary.LittleEndian.AppendUint64(nil, (math.Float64bits(v.Float())+1<<(dropped-1))>>dropped))
	default:
		fmt.Fprintf(h, "%#v", v)
	}
}
