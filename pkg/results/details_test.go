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
		`{}`:                  {},
		`{"jumps":2}`:         {Named: named},
		`{"ess":5,"jumps":2}`: {ESS: results.NumberOf(5), Named: named},
	} {
		written, err := json.Marshal(details)
		if err != nil || string(written) != want {
			t.Errorf("%+v is written as %s, %v, want %s", details, written, err, want)
		}
		var read results.Details
		err = json.Unmarshal(written, &read)
		if err != nil || !reflect.DeepEqual(read, details) {
			t.Errorf("%s is read as %+v, %v, want %+v", written, read, err, details)
		}
	}
}
