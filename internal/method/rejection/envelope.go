package rejection

import (
	"fmt"
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// Rounding may take the log of a draw's ratio past that of the bound by boundSlack, and by relativeSlack of its
	// size.
	boundSlack    = 1e-9
	relativeSlack = 1e-15

	// A message shows a ratio to from leastDigits to mostDigits.
	leastDigits = 4
	mostDigits  = 12
	// It shows one whose logarithm is beyond ±largestLog as an exponential, for a float64 could hardly hold it.
	largestLog = 700
)

// envelope is K·q. As the method.Acceptor, it adds the test of each draw to the program, which reads log K as a
// setting. As the pipeline.Learner, it gives each trial that setting, at no cost to its budget: the bound belongs to
// the two laws, and finding it never evaluates the integrand.
type envelope struct {
	// logBound returns log K. A search is made only once, when it is first needed.
	logBound func() (float64, error)
}

// LogWeight implements method.Acceptor. It is NaN where the bound is broken.
func (*envelope) LogWeight(scope *compiler.Scope, logRatio *program.Node) *program.Node {
	logBound := scope.Input(compiler.Coordinate{Role: points.Setting})
	u := scope.Input(compiler.Coordinate{})

	logChance := logRatio.Sub(logBound)
	boundHolds := logChance.LessEqual(logBound.Abs().Times(relativeSlack).Plus(boundSlack))
	zero := u.Const(0)
	accepted := u.Less(logChance.Exp())
	return zero.Where(accepted, math.Inf(-1)).Where(boundHolds, math.NaN())
}

// Explain implements method.Acceptor.
func (*envelope) Explain(settings []float64, logRatio float64, point string) *trial.Failure {
	logBound := settings[0]
	show := func(log float64) string {
		if math.Abs(log) > largestLog {
			return "exp(" + digits.Short(log, mostDigits) + ")"
		}
		toTellApart := 2 - digits.Decade(logRatio-logBound, 1)
		return digits.Short(special.Exp(log), max(leastDigits, min(mostDigits, toTellApart)))
	}
	return &trial.Failure{
		Message: fmt.Sprintf("target ÷ proposal is %s%s, above the bound %s", show(logRatio), point, show(logBound)),
		Remedy:  "set bound to the greatest value of that ratio; if it has none, choose a proposal with heavier tails",
	}
}

// Share implements pipeline.Learner.
func (*envelope) Share() float64 {
	return 0
}

// Prepare implements pipeline.Learner. The setting that it returns is a bound that no draw breaks.
func (e *envelope) Prepare(recipe *pipeline.Recipe, _ *pipeline.Pipeline) []float64 {
	if e.logBound == nil {
		e.logBound = sync.OnceValues(func() (float64, error) { return findLogBound(&recipe.Problem) })
	}
	return []float64{math.MaxFloat64}
}

// Learn implements pipeline.Learner.
func (e *envelope) Learn(_ *pipeline.Trial, plan pipeline.TrialPlan, _ *[]results.Series) error {
	logBound, err := e.logBound()
	plan.Plan.Settings = []float64{logBound}
	plan.Statistics.Set(trial.LogBound, logBound)
	return err
}

// Annotate implements pipeline.Learner.
func (e *envelope) Annotate(job *trial.Job) {
	job.Groundwork = e
	job.Diagnostics = []trial.Diagnostic{{Name: trial.Acceptance}, {Name: trial.LogBound, Constant: true}}
}

// Lay implements trial.Groundwork.
func (e *envelope) Lay() {
	_, _ = e.logBound() // both results are kept, and each trial reports the fault
}
