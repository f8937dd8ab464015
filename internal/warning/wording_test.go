package warning_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/rowtest"
	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
)

// wordingCase is an experiment, with a part of a fact that it must give.
type wordingCase struct {
	says string
	text string
}

func checkWording(t *testing.T, cases []wordingCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.says, func(t *testing.T) {
			var warnings []results.Warning
			for _, row := range runtest.Untimed(t, c.text).Rows {
				warnings = append(warnings, row.Warnings...)
			}

			saysIt := func(w results.Warning) bool { return strings.Contains(w.Fact(), c.says) }
			if !slices.ContainsFunc(warnings, saysIt) {
				t.Errorf("no fact says so: %+v", warnings)
			}
			rowtest.CheckWording(t, warnings...)
		})
	}
}

func TestAMethodsOwnWarningKeepsItsAdviceApart(t *testing.T) {
	const (
		normal = "integrand = 'x'\nn = 200\nreplicates = 4\ntarget.x = 'normal(0, 1)'\n"
		bounds = "integrand = 'x'\nn = 200\nreplicates = 4\ntarget.x = 'uniform(0, 1)'\n"
	)
	checkWording(t, []wordingCase{
		{"power of two", normal + "method = 'sobol'"},
		{"many are copies", normal + "method = { kind = 'sir', proposal.x = 'normal(0, 2)', resample = 100 }"},
		{"period is 16", bounds + "method = { kind = 'plain', generator = { a = 5, c = 1, m = 16 } }"},
		{"can never draw", normal + "method = { kind = 'importance', proposal.x = 'exponential(1)' }"},
		{"log-densities differ", normal + "method = { kind = 'gibbs', conditionals.x = 'normal(0, 2)' }"},
		{"the target is 0", bounds + "method = { kind = 'gibbs', conditionals.x = 'uniform(0, 2)' }"},
		{"cannot draw some values", bounds + "method = { kind = 'gibbs', conditionals.x = 'uniform(0, 0.5)' }"},
	})
}

func TestACountOfOneIsSingular(t *testing.T) {
	const (
		lone    = "replicates = 1\ntarget.x = 'normal(0, 1)'\n"
		oneDraw = lone + "n = 1\n"
	)
	checkWording(t, []wordingCase{
		{"The only evaluation gave 0", oneDraw + "integrand = 'x > 9'"},
		{"0 at the only point", oneDraw + "integrand = 'x > 9'\nmethod = 'gauss'"},
		{"No draw had any weight", oneDraw + "integrand = 'x'\ntarget.given = 'x > 9'"},
		{"The only trial reached n = 1,000 before it met", lone + "integrand = 'x'\nn = 1000\ntolerance.abs = 1e-6"},
		{"In the only trial the pilot never hit", lone + "integrand = 'x > 9'\nn = 2000\nmethod = 'vegas'"},
	})
}
