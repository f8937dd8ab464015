package study_test

import (
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
)

// In both cases Sobol's points leave so little variance that one record draw could outweigh it. But only a tail
// without an end can have a record that lies far beyond the draws.
func TestTenTrialsAllowForAFarRecordOnlyInATailWithoutAnEnd(t *testing.T) {
	const common = "n = 256\nreplicates = 10\nplain = false\nmethod = 'sobol'\n"
	barOverSD := func(problem string) float64 {
		row := runtest.Untimed(t, common+problem).Rows[0]
		return row.MCSE.SD.Float64() / row.SD.Float64()
	}

	bounded := barOverSD("integrand = 'exp(x + y)'\ntarget = { x = 'uniform()', y = 'uniform()' }")
	if !(bounded < 3) {
		t.Errorf("the SD of a bounded integrand has an error bar of %.1f times itself", bounded)
	}
	lognormal := barOverSD("integrand = 'exp(z)'\ntarget.z = 'normal()'")
	if !(lognormal > 4) {
		t.Errorf("the SD of a lognormal integrand has an error bar of only %.1f times itself", lognormal)
	}
}
