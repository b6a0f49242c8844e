package scenarios

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"
)

type schemaPart struct {
	Properties  map[string]schemaPart
	Required    []string
	Description string
	Enum        []any
	Defs        map[string]schemaPart `json:"$defs"`
}

func readSchema(t *testing.T) schemaPart {
	t.Helper()
	data, err := os.ReadFile("schema.json")
	if err != nil {
		t.Fatal(err)
	}
	var schema schemaPart
	if err := json.Unmarshal(data, &schema); err != nil {
		t.Fatal(err)
	}
	schema.Defs[""] = schema
	return schema
}

func TestSchemaHasTheReadersKeys(t *testing.T) {
	schema := readSchema(t)
	for name, keys := range map[string][]string{
		"": topKeys, "span": spanKeys, "node": nodeKeys, "flow": flowKeys(), "shape": shapeKeys, "sbb": sbbKeys,
		"branch": branchKeys, "term": termKeys, "measure": metricNames, "run": runKeys, "target": targetKeys, "plot": plotKeys,
		"bound": formulaKeys,
	} {
		got, want := slices.Sorted(maps.Keys(schema.Defs[name].Properties)), slices.Sorted(slices.Values(keys))
		if !slices.Equal(got, want) {
			t.Errorf("%q: the schema has %v, the reader %v", name, got, want)
		}
	}
}

// everyKey is a scenario with every section, as plain maps and lists.
func everyKey(t *testing.T) any {
	t.Helper()
	data, err := os.ReadFile("testdata/every-key.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return plain(t, data)
}

func plain(t *testing.T, text []byte) any {
	t.Helper()
	var tree any
	if err := yaml.Unmarshal(text, &tree); err != nil {
		t.Fatal(err)
	}
	return withTextKeys(tree)
}

func withTextKeys(tree any) any {
	switch v := tree.(type) {
	case map[any]any:
		converted := map[string]any{}
		for key, item := range v {
			converted[fmt.Sprint(key)] = withTextKeys(item)
		}
		return converted
	case map[string]any:
		for key, item := range v {
			v[key] = withTextKeys(item)
		}
	case []any:
		for i, item := range v {
			v[i] = withTextKeys(item)
		}
	}
	return tree
}

// verdicts gives the errors of the schema and of the reader on one document.
func verdicts(t *testing.T) func(tree any) (bySchema, byReader error) {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(tree any) (error, error) {
		data, _ := json.Marshal(tree)
		instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		_, byReader := Parse("testdata/scenario.json", data, nil)
		return schema.Validate(instance), byReader
	}
}

func TestShippedScenariosMeetTheSchema(t *testing.T) {
	judge, trees := verdicts(t), map[string]any{"every-key": everyKey(t)}
	for _, shipped := range List() {
		text, _ := Text(shipped.Name)
		trees[shipped.Name] = plain(t, text)
	}
	for name, tree := range trees {
		if bySchema, byReader := judge(tree); bySchema != nil || byReader != nil {
			t.Errorf("%s: schema: %v; reader: %v", name, bySchema, byReader)
		}
	}
}

// Whatever the schema refuses the reader must too, and both refuse an unknown key.
func TestSchemaAndReaderAgreeOnDamage(t *testing.T) {
	judge, tree := verdicts(t), everyKey(t)
	var damage func(part any, place string)
	damage = func(part any, place string) {
		if items, ok := part.([]any); ok {
			for i, item := range items {
				damage(item, fmt.Sprint(place, "/", i))
			}
		}
		fields, ok := part.(map[string]any)
		if !ok {
			return
		}
		fields["nonsense"] = map[string]any{}
		if bySchema, byReader := judge(tree); bySchema == nil || byReader == nil {
			t.Errorf("an unknown key in %q: schema: %v; reader: %v", place, bySchema, byReader)
		}
		delete(fields, "nonsense")
		for key, original := range maps.Clone(fields) {
			delete(fields, key)
			if bySchema, byReader := judge(tree); bySchema != nil && byReader == nil {
				t.Errorf("only the schema needs %s/%s", place, key)
			}
			fields[key] = original
			damage(original, place+"/"+key)
		}
	}
	damage(tree, "")
}

// The reader lists the choices of a key when it meets an unknown one.
func TestSchemaHasTheReadersChoices(t *testing.T) {
	schema, judge := readSchema(t), verdicts(t)
	find := func(tree any, steps ...any) map[string]any {
		for _, step := range steps {
			if i, isIndex := step.(int); isIndex {
				tree = tree.([]any)[i]
			} else {
				tree = tree.(map[string]any)[step.(string)]
			}
		}
		return tree.(map[string]any)
	}
	places := map[string][]any{"flow": {"flows", 1}, "run": {"run"}, "plot": {"plots", 0}, "span": {"sweep", "c"}}
	for name, steps := range places {
		for key, property := range schema.Defs[name].Properties {
			if key == "metric" {
				property = schema.Defs["metric"]
			}
			var words []string
			for _, choice := range property.Enum {
				if word, isWord := choice.(string); isWord {
					words = append(words, word)
				}
			}
			if words == nil {
				continue
			}
			tree := everyKey(t)
			place := steps
			if strings.HasPrefix(property.Description, "trace:") {
				place = []any{"flows", slices.IndexFunc(tree.(map[string]any)["flows"].([]any), func(flow any) bool { return flow.(map[string]any)["source"] == "trace" })}
			}
			find(tree, place...)[key] = "?"
			if _, err := judge(tree); !strings.Contains(fmt.Sprintln(err), "the choices are "+strings.Join(words, ", ")+"\n") {
				t.Errorf("%s.%s: the schema has %v, and the reader says: %v", name, key, words, err)
			}
		}
	}
}
