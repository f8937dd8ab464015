package sample_test

import (
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/study/sample"
)

func TestAFileWithoutRowsIsToldWhatItLacks(t *testing.T) {
	for _, text := range []string{
		"target.u = 'uniform()'\nhistogram.of = 'u'",
		"target.u = 'uniform()'\nplot.y = 'u'\nmethod = 'sobol'",
		"estimate = 'sqrt(2)'",
	} {
		_, err := sample.Of(runtest.Open(runtest.Load(t, text)), "plain")
		if err == nil || !strings.Contains(err.Error(), "add an integrand") {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
