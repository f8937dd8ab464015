package hamiltonian

import "github.com/mcrun/mcrun/internal/trial"

// The names of a trial's statistics that no other package reads.
const (
	stepSizeStatistic  = "step_size"
	leapfrogsStatistic = "leapfrogs"
)

// shortJitter marks off the quarter of HMC's paths that have the shortest steps. If even those diverge, the fault lies
// with the target, and not with the long end of the jitter.
const shortJitter = 0.8

// shownDiagnostics are the statistics whose means a row of the report shows.
var shownDiagnostics = []trial.Diagnostic{
	{Name: trial.Divergences, Label: "divergences in a trial"},
	{Name: stepSizeStatistic, Label: "step size"},
	{Name: leapfrogsStatistic, Label: "leapfrogs a draw"},
}

// diagnostics describes the paths that one chain has ended after its burn-in.
type diagnostics struct {
	paths       int64
	divergences int64
	// gradients counts those from the end of the burn-in to the end of the latest path.
	gradients int64
	// stepSize is that of the latest path, before any jitter.
	stepSize float64

	shortPaths       int64
	shortDivergences int64
}

// countPath adds the path that has just ended to the diagnostics.
func (c *chainState) countPath(evaluation int64, ending pathEnding) {
	d := &c.diagnostics
	d.paths++
	d.gradients = evaluation + 1 - c.ensemble.BurnIn
	d.stepSize = c.tuning.stepSize.value
	if ending == divergent {
		d.divergences++
	}

	if c.jittersSteps() && c.path.stepSize <= shortJitter*d.stepSize {
		d.shortPaths++
		if ending == divergent {
			d.shortDivergences++
		}
	}
}

// statistics returns the chain's diagnostics in the form that a trial stores.
func (c *chainState) statistics() trial.Statistics {
	d := c.diagnostics

	var all trial.Statistics
	all.Set(trial.Divergences, float64(d.divergences))
	all.Set(stepSizeStatistic, d.stepSize)
	all.Set(leapfrogsStatistic, float64(d.gradients)/float64(max(1, d.paths)))
	if c.jittersSteps() {
		all.Set(trial.ShortPaths, float64(d.shortPaths), float64(d.shortDivergences))
	}
	return all
}
