package rowfield

import (
	"math"
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
)

// Student's t with 9 degrees of freedom has the critical value 2.262157 at 95%.
func TestReadingsHaveTextbookIntervals(t *testing.T) {
	const critical = 2.262157
	number := results.NumberOf
	row := &results.Row{Replicates: 10, Variance: number(4), Bias: number(-1), Coverage: number(1)}
	row.Details.Step = map[string]results.Number{"x": number(2)}
	row.MCSE.Details.Step = map[string]results.Number{"x": number(0.1)}
	row.MCSE.Variance = number(2)
	row.MCSE.Bias = number(0.5)

	for name, want := range map[string][3]float64{
		"bias":     {-1, -1 - critical/2, -1 + critical/2},
		"variance": {4, 4 / (1 + critical/2), 4 + 2*critical},
		"step.x":   {2, 2 - critical/10, 2 + critical/10},
		"coverage": {1, math.Pow(0.025, 0.1), 1}, // Clopper and Pearson's, for 10 of 10
	} {
		field, _ := Find(name, &results.Experiment{}, nil)
		reading := field.Read(Source{Row: row, Level: 0.95})
		for i, got := range []results.Number{reading.Value, reading.Low, reading.High} {
			if !(math.Abs(got.Float64()-want[i]) < 1e-5) {
				t.Errorf("%s has %v where %v belongs", name, got.Float64(), want[i])
			}
		}
	}
}

func TestAFailedRowHasOnlyItsCounts(t *testing.T) {
	for _, name := range Names() {
		read := table[name].Read
		if read == nil {
			continue
		}
		isCount := name == "n" || name == "replicates"
		if read(Source{Row: &results.Row{}, Level: 0.95}).Value.Known() != isCount {
			t.Errorf("%s is wrongly known or unknown", name)
		}
	}
}
