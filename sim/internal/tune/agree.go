package tune

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strings"
)

// planRounding is the relative difference up to which two plans' numbers are the same. Processors
// round exp and multiply-add differently, by 1e-15; no interval is narrow enough to show 1e-6.
const planRounding = 1e-6

// Difference names the first choice in which two plans differ by more than rounding, or is "" if
// their replications can be added up. It compares every field that is not tagged `merge:"any"`.
func (p *Plan) Difference(other *Plan) string {
	return firstDifference("plan", reflect.ValueOf(p), reflect.ValueOf(other))
}

func firstDifference(name string, a, b reflect.Value) (found string) {
	switch a.Kind() {
	case reflect.Struct:
		for i := range a.NumField() {
			// What is not exported is not saved either.
			if field := a.Type().Field(i); field.IsExported() && field.Tag.Get("merge") != "any" {
				saved, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				found = cmp.Or(found, firstDifference(cmp.Or(saved, field.Name), a.Field(i), b.Field(i)))
			}
		}
		return found
	case reflect.Slice, reflect.Array:
		if a.Len() != b.Len() {
			return fmt.Sprintf("%s of %d entries, not %d", name, a.Len(), b.Len())
		}
		for i := range a.Len() {
			found = cmp.Or(found, firstDifference(name, a.Index(i), b.Index(i)))
		}
		return found
	case reflect.Pointer:
		if a.IsNil() != b.IsNil() {
			return name + " in one of them only"
		}
		if !a.IsNil() {
			return firstDifference(name, a.Elem(), b.Elem())
		}
	case reflect.Float64:
		if x, y := a.Float(), b.Float(); math.Abs(x-y) <= planRounding*min(math.Abs(x), math.Abs(y)) {
			return ""
		}
	}
	if reflect.DeepEqual(a.Interface(), b.Interface()) {
		return ""
	}
	return fmt.Sprintf("%s %v, not %v", name, a, b)
}
