package verify

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the checks of stored results that need no run.

// checkKeys refuses JSON in which an object has a key twice. One reader takes the last, and another merges both.
// A key in other capitals needs no rule here, for it is a difference from the new run like any other.
func (v *Verdict) checkKeys(files fs.FS, names ...string) {
	for _, name := range names {
		content, err := fs.ReadFile(files, name)
		if err != nil { // it need not be there, or reading the folder has failed already
			continue
		}
		err = jsontext.NewDecoder(bytes.NewReader(content)).SkipValue()
		if err != nil {
			v.faultf("%s is not as mcrun writes it: %v", name, err)
		}
	}
}

// rowSize is what decides how long a row takes.
type rowSize struct {
	method, integrand string
	n                 int64
	replicates        int
}

// checkSizes keeps a small hand-in from starting an endless run: a run is only worth its time if it can give the stored rows.
func (v *Verdict) checkSizes(stored *results.Results, experiment *model.Experiment) {
	wanted := &experiment.Description
	if !slices.Equal(stored.Experiment.N, wanted.N) || stored.Experiment.Replicates != wanted.Replicates {
		v.faultf("results.json has n = %s and %s, but experiment.toml with the folder's flags has n = %s and %d",
			brief(fmt.Sprint(stored.Experiment.N)), counted(stored.Experiment.Replicates, "replicate"), brief(fmt.Sprint(wanted.N)), wanted.Replicates)
		return
	}
	storedRows, wantedRows := map[rowSize]int{}, map[rowSize]int{}
	for _, row := range stored.Rows {
		storedRows[rowSize{row.Method, row.Integrand, row.N, row.Replicates}]++
	}
	for _, point := range experiment.Points {
		for _, method := range point.Methods {
			replicates := wanted.Replicates
			if method.Deterministic {
				replicates = 1
			}
			for _, job := range method.Jobs {
				for _, integrand := range wanted.Integrands {
					wantedRows[rowSize{method.Name, integrand.Name, job.N, replicates}]++
				}
			}
		}
	}
	if !maps.Equal(storedRows, wantedRows) {
		v.faultf("results.json has other rows than experiment.toml gives")
	}
}
