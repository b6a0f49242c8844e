package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

// format is the version of the files that this package writes, and the newest that it reads.
const format = 1

// DamagedError is a file that is not as it was written.
type DamagedError struct{ Path, Reason string }

func (e *DamagedError) Error() string { return fmt.Sprintf("%s is damaged (%s)", e.Path, e.Reason) }

// Refusal is a folder or file that is sound, but not what the user asked for.
type Refusal string

func (r Refusal) Error() string { return string(r) }

func refusef(text string, args ...any) error { return Refusal(fmt.Sprintf(text, args...)) }

// sealed is the outer form of every file.
type sealed struct {
	Format int `json:"format"`
	// SHA256 covers Content without its white space, so a change of line endings is no damage.
	SHA256  string          `json:"sha256"`
	Content json.RawMessage `json:"content"`
}

func checksum(content []byte) string {
	var compact bytes.Buffer
	_ = json.Compact(&compact, content) // what is not JSON fails the comparison
	sum := sha256.Sum256(compact.Bytes())
	return hex.EncodeToString(sum[:])
}

func writeSealed(path string, content any) error {
	data, err := json.Marshal(content)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, 0o666, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(sealed{format, checksum(data), data})
	})
}

// streamSealed is writeSealed for content that write gives as JSON without white space.
func streamSealed(path string, write func(io.Writer) error) error {
	return atomicfile.Write(path, 0o666, func(w io.Writer) error {
		if _, err := fmt.Fprintf(w, "{\n  \"format\": %d,\n  \"content\": ", format); err != nil {
			return err
		}
		sum := sha256.New()
		if err := write(io.MultiWriter(w, sum)); err != nil {
			return err
		}
		_, err := fmt.Fprintf(w, ",\n  \"sha256\": \"%x\"\n}\n", sum.Sum(nil))
		return err
	})
}

func readSealed(path string, content any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := refuseNewer(path, data, format); err != nil {
		return err
	}
	var file sealed
	if json.Unmarshal(data, &file) != nil || file.Format < 1 {
		return &DamagedError{path, "it is cut short or garbled"}
	}
	if file.SHA256 != checksum(file.Content) || json.Unmarshal(file.Content, content) != nil {
		return &DamagedError{path, "its checksum is wrong"}
	}
	return nil
}

// refuseNewer looks at the version alone, since a later format may change everything else.
func refuseNewer(path string, data []byte, newest int) error {
	var head struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(data, &head) == nil && head.Format > newest {
		return refusef("%s has format %d, from a newer fluidsim; this one reads up to format %d", path, head.Format, newest)
	}
	return nil
}
