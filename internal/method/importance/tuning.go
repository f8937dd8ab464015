package importance

import (
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// parameter is one number of a proposal that a tuner sets.
type parameter struct {
	// name is as in mu[2].
	name string
	// declared is the name under tune, as in mu.
	declared string
	at       source.Pos
	start    float64
	min      float64
	max      float64
}

// newParameter returns the number called name, such as mu[2], of the tuned name that the file declares at a place.
func newParameter(name, declared string, at source.Pos, start, low, high float64) parameter {
	return parameter{name: name, declared: declared, at: at, start: start, min: low, max: high}
}

func (p parameter) clamp(x float64) float64 {
	return max(p.min, min(x, p.max))
}

// tuner is a rule for moving the parameters.
type tuner struct {
	// summary is its sentence in the report.
	summary string
	// propose returns where a batch with hits would take them.
	propose func(b *batchFit, theta []float64) []float64
	// gain is the share of that move which is made, after the moves have turned back so often.
	gain func(turns int) float64
	// batches is the most that its steps take once they are near the goal, in batches of the least size that will do.
	batches int64
}

// tuning is the pipeline.Learner that sets a proposal's parameters θ. It holds what the pilots of all the trials share.
type tuning struct {
	tuner
	// share is the pilot's, of n.
	share      float64
	parameters []parameter

	sampler *pipeline.PilotSampler
	// tails has a warp for each dimension of the pilot's draws.
	tails []points.Warp
	// density computes log q(x; θ).
	density *schedule.Program
	// inputs are its own: each a parameter, or a column of the sampler.
	inputs []points.Input
	// fits holds the *batchFit that are not in use.
	fits sync.Pool
}

// addTuning lets a recipe tune those parameters with that share of n, by cross-entropy or else by Robbins–Monro.
func addTuning(recipe *pipeline.Recipe, parameters []parameter, share float64, byCrossEntropy bool) {
	t := &tuning{tuner: robbinsMonro, share: share, parameters: parameters}
	if byCrossEntropy {
		t.tuner = crossEntropy
	}
	recipe.Learner = t
	recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
		a.Say(t.summary)
		a.ListTuned("tune")
	})
}

// Share implements pipeline.Learner.
func (t *tuning) Share() float64 {
	return t.share
}

// Annotate implements pipeline.Learner.
func (t *tuning) Annotate(job *trial.Job) {
	tuned := trial.Diagnostic{Name: trial.Tuned}
	for _, p := range t.parameters {
		tuned.Elements = append(tuned.Elements, p.name)
	}
	job.Diagnostics = append(job.Diagnostics, tuned)
	job.Remedies = &trial.PilotRemedies{
		Missed: "Start nearer to the region that matters, widen the bounds, or raise n or pilot. " +
			"If the event has separate parts, such as two tails, use a mixture proposal with a component for each.",
		Unsettled: "Start nearer to the tuned values, or raise n or pilot.",
	}
}

// start returns the θ that the file gives.
func (t *tuning) start() []float64 {
	var theta []float64
	for _, p := range t.parameters {
		theta = append(theta, p.start)
	}
	return theta
}

// between returns the θ that is some share of the way from one to another.
func (t *tuning) between(from, to []float64, share float64) []float64 {
	theta := make([]float64, len(from))
	for j, p := range t.parameters {
		theta[j] = p.clamp(math.FMA(share, to[j]-from[j], from[j]))
	}
	return theta
}
