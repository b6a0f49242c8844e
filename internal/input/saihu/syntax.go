package saihu

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// treeBuilder assembles elements from the tokens of either format, within the limits.
type treeBuilder struct {
	log    *log
	root   *element
	open   []*element
	values int
}

// add puts an element in the innermost open one, and opens it unless it is a
// scalar. It reports false past a limit.
func (b *treeBuilder) add(e *element, asField bool) bool {
	b.values += 1 + len(e.fields)
	switch last := len(b.open) - 1; {
	case b.values > maxValues:
		b.log.fail(e, "the file has more than the limit of %d values", maxValues)
		return false
	case len(b.open) >= maxNesting:
		b.log.fail(e, "the file is nested deeper than the limit of %d", maxNesting)
		return false
	case last < 0 && b.root != nil:
		b.log.fail(e, "a second document begins here; a file holds one network")
		return false
	case last < 0:
		b.root = e
	case asField:
		b.open[last].fields = append(b.open[last].fields, e)
	default:
		b.open[last].items = append(b.open[last].items, e)
	}
	if e.kind != scalar {
		b.open = append(b.open, e)
	}
	return true
}

func (b *treeBuilder) close() { b.open = b.open[:len(b.open)-1] }

// parseJSON is nil after an error. A member whose value is null counts as absent.
func (l *log) parseJSON() *element {
	decoder := json.NewDecoder(strings.NewReader(l.text))
	decoder.UseNumber()
	b := treeBuilder{log: l}
	var member *element
	for {
		rest := strings.TrimLeft(l.text[decoder.InputOffset():], " \t\n,:")
		e := &element{offset: len(l.text) - len(rest)}
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && len(b.open) == 0 {
			return b.root
		} else if err != nil {
			l.explainJSON(e)
			return nil
		}
		if token == json.Delim('}') || token == json.Delim(']') {
			b.close()
			continue
		}
		inObject := len(b.open) > 0 && b.open[len(b.open)-1].kind == object
		if inObject && member == nil {
			member, e.key = e, strings.ToLower(strings.TrimSpace(fmt.Sprint(token)))
			continue
		}
		if inObject {
			e, member = member, nil
		}
		switch token {
		case json.Delim('{'):
			e.kind = object
		case json.Delim('['):
			e.kind = array
		case nil:
			if inObject {
				continue
			}
		default:
			e.text = strings.TrimSpace(fmt.Sprint(token))
		}
		if !b.add(e, inObject) {
			return nil
		}
	}
}

// explainJSON reads the text again whole, since only that gives an exact place.
func (l *log) explainJSON(at *element) {
	cause := "it ends too soon"
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(l.text), new(json.RawMessage))); ok {
		cause, at.offset = syntax.Error(), max(0, int(syntax.Offset)-1)
	}
	before, after := strings.TrimSpace(l.text[:at.offset]), l.text[at.offset:]
	switch {
	case strings.HasPrefix(after, "/") || strings.HasPrefix(after, "#"):
		cause = "JSON has no comments; remove this one"
	case strings.HasSuffix(before, ",") && strings.IndexAny(after, "]}") == 0:
		cause = "JSON allows no comma after the last entry; remove it"
	case strings.HasPrefix(after, "'") || strings.HasPrefix(after, "“"):
		cause = `JSON needs straight double quotes (")`
	}
	l.fail(at, "not valid JSON: %s", cause)
}

// parseXML is nil after an error. The data is the file before it was decoded.
func (l *log) parseXML(data []byte) *element {
	// The library gathers all the attributes of an element before it can be stopped.
	if strings.Count(l.text, "=") > maxValues {
		l.fail(&element{}, "the file has more than the limit of %d values", maxValues)
		return nil
	}
	decoder := xml.NewDecoder(strings.NewReader(l.text))
	decoder.CharsetReader = func(label string, decoded io.Reader) (io.Reader, error) {
		return decoded, checkDeclaredEncoding(label, data)
	}
	b := treeBuilder{log: l}
	for {
		offset := int(decoder.InputOffset())
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && b.root != nil {
			return b.root
		} else if err != nil {
			cause := err.Error()
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				cause = syntax.Msg
			}
			l.fail(&element{offset: int(decoder.InputOffset())}, "not valid XML: %.200s", cause)
			return nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			if !b.add(xmlElement(t, offset), false) {
				return nil
			}
		case xml.EndElement:
			b.close()
		case xml.CharData:
			if text := strings.TrimSpace(string(t)); text != "" {
				l.warn(&element{offset: offset}, "the text %.40q is ignored; the format keeps all its data in attributes", text)
			}
		}
	}
}

func xmlElement(start xml.StartElement, offset int) *element {
	e := &element{kind: object, offset: offset, key: strings.ToLower(start.Name.Local)}
	for _, attribute := range start.Attr {
		if name := attribute.Name; name.Space == "" && name.Local != "xmlns" {
			e.fields = append(e.fields, &element{offset: offset, key: strings.ToLower(name.Local), text: strings.TrimSpace(attribute.Value)})
		}
	}
	return e
}

// checkDeclaredEncoding refuses a code page whose letters would be read as others.
func checkDeclaredEncoding(label string, data []byte) error {
	label = strings.ToLower(label)
	western := []string{"iso-8859-1", "iso8859-1", "latin1", "latin-1", "windows-1252", "cp1252"}
	if utf8.Valid(data) || strings.HasPrefix(label, "utf") || slices.Contains(western, label) {
		return nil
	}
	return errors.New("this encoding is not supported; save the file as UTF-8")
}
