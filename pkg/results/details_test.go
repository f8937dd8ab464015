package results_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
)

func TestNamedDetailsStandBesideTheOthers(t *testing.T) {
	named := map[string]results.Number{"jumps": results.NumberOf(2)}
	for want, details := range map[string]results.Details{
		`{}`: {}, `{"jumps":2}`: {Named: named}, `{"ess":5,"jumps":2}`: {ESS: results.NumberOf(5), Named: named},
	} {
		var read results.Details
		got, err := json.Marshal(details)
		writtenRight := err == nil && string(got) == want
		readErr := json.Unmarshal(got, &read)
		readBack := readErr == nil && reflect.DeepEqual(read, details)
		if !writtenRight || !readBack {
			t.Errorf("%s is written as %s and read as %+v, %v", want, got, read, err)
		}
	}
}
