package hamiltonian

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

const (
	// defaultBurnIn is longer than other chains', for it must also adapt the step size and the metric.
	defaultBurnIn    = 0.25
	defaultLeapfrogs = 10
	maxLeapfrogs     = 100_000
	// usualLeapfrogs is about the length of a path of NUTS, by which the least n is judged.
	usualLeapfrogs = 16

	commonSummary = "One gradient is one evaluation. The estimate is the mean over its states after a burn-in, " +
		"and the means of long batches give the standard error."
)

// NUTS is the entry for the No-U-Turn sampler in the table of kinds.
var NUTS = method.Kind{
	Name:    "nuts",
	Slot:    method.AloneSlot,
	Options: []string{"start", "burn_in"},
	Summary: "Runs a Markov chain that follows the gradient of the log-density along a frictionless path, " +
		"until that turns back, and moves to one of its points. " + commonSummary,
	Parse: parseNUTS,
}

// HMC is the entry for paths of a fixed length.
var HMC = method.Kind{
	Name:    "hmc",
	Slot:    method.AloneSlot,
	Options: []string{"leapfrogs", "step", "start", "burn_in"},
	Summary: "Runs a Markov chain that follows the gradient of the log-density for a fixed number of leapfrog steps, " +
		"and moves to their end unless the energy has risen. " + commonSummary,
	Parse: parseHMC,
}

// gradientsCorrected is the numerics version that has put right the trials of both kinds. CHANGELOG.md says how.
const gradientsCorrected = 3

type nutsOptions struct {
	chain chain.Options
}

func parseNUTS(p method.Parser) method.Builder {
	return nutsOptions{chain: chain.ParseOptions(p)}
}

// Build implements method.Builder.
func (o nutsOptions) Build(setup *method.Setup, _ method.Method) method.Method {
	setup.NoteCorrection(gradientsCorrected)
	c := o.chain.NewChain(setup, &mover{}, defaultBurnIn)
	c.Uneven = usualLeapfrogs
	return c
}

type hmcOptions struct {
	chain     chain.Options
	leapfrogs *setting.Expression
	step      *setting.Expression
}

func parseHMC(p method.Parser) method.Builder {
	return hmcOptions{chain: chain.ParseOptions(p), leapfrogs: p.Expression("leapfrogs"), step: p.Expression("step")}
}

// Build implements method.Builder.
func (o hmcOptions) Build(setup *method.Setup, _ method.Method) method.Method {
	setup.NoteCorrection(gradientsCorrected)
	leapfrogs := int(setup.Eval.Count(o.leapfrogs, defaultLeapfrogs, maxLeapfrogs))
	step, given := setup.Eval.Number(o.step)
	if given && step <= 0 {
		setup.Log.Add(source.Errorf(o.step.At, "a step must be positive").
			Fix("give the length of a leapfrog step, such as 0.1, or remove step to have it adapted"))
	}

	c := o.chain.NewChain(setup, &mover{leapfrogs: leapfrogs, step: step}, defaultBurnIn)
	c.Uneven = leapfrogs
	return c
}
