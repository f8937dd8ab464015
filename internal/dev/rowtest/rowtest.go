// Package rowtest makes up methods and their trials, so that the statistics and the warnings can be tested
// without running an experiment. Nothing in it is random.
//
// Forty trials of 1,000 draws, whose estimates have the mean 5 and the standard deviation 0.1, are
//
//	rowtest.Method{Traits: rowtest.Plain}.Trials(rowtest.Normal(40, 1000, 5, 0.1))
package rowtest

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Level is that of every interval.
const Level = 0.95

// Plain has the traits of plain sampling.
var Plain = trial.Traits{Plain: true, Independent: true}

// Method is a made-up method with one integrand, which is called g, or with one curve.
type Method struct {
	// Name is "method" unless it is set.
	Name   string
	Traits trial.Traits
	// Restated says that it has a target or an integrand of its own.
	Restated bool
	// Exact is the true value of the integrand's mean, if the file would give one.
	Exact results.Number
	// Indicator says that the integrand is 0 or 1, and has no weights.
	Indicator bool
	// Formula is set if the estimate is more than one mean.
	Formula trial.Pooler
	// Copies is the number of further integrands that are just like the first. As in a long curve, the first is
	// inspected for them all.
	Copies int
	// Search has what the searches of its target find.
	Search Search
	// FreshDraws are the integrand's values whenever the method is asked for further draws.
	FreshDraws []float64
}

// Search is what the searches of a made-up target find. The zero Search finds nothing.
type Search struct {
	// Unreachable is the warning of a region that the proposal can never draw.
	Unreachable *results.Warning
	// Unseen measures what a row's trials have not met.
	Unseen func(seen model.Seen) model.Unseen
	// Improper names a point at which the target's mass does not fade, as in " at x = 0".
	Improper string
	// Ties are the draws in which rounding decides a comparison.
	Ties model.Ties
}

// Trials returns the method's job with one trial for each outcome. Its n is the first outcome's evaluations.
func (m Method) Trials(outcomes []trial.Outcome) *summary.Trials {
	height := 0.0
	if m.Indicator {
		height = 1
	}
	count := 1 + m.Copies
	job := trial.Job{
		N:               outcomes[0].Evaluations,
		Heights:         slices.Repeat([]float64{height}, count),
		Bounds:          slices.Repeat([]float64{height}, count),
		Scales:          slices.Repeat([]stats.Wide{stats.Widen(1)}, count),
		Poolers:         slices.Repeat([]trial.Pooler{m.Formula}, count),
		Constant:        make([]bool, count),
		Representatives: make([]int, count),
	}

	method := m.compile(job)
	trials := &summary.Trials{
		Job:     job,
		Method:  method,
		Point:   &model.Point{Methods: []*model.Method{method}, Exact: slices.Repeat([]results.Number{m.Exact}, count)},
		Seconds: slices.Repeat([]float64{1}, len(outcomes)),
	}
	for _, o := range outcomes {
		trials.Outcomes = append(trials.Outcomes, slices.Repeat([]trial.Outcome{o}, count))
	}
	return trials
}

// compile is the one place that makes a model.Method.
func (m Method) compile(job trial.Job) *model.Method {
	count := 1 + m.Copies
	return &model.Method{
		Method:        results.Method{Name: cmp.Or(m.Name, "method"), Deterministic: m.Traits.Deterministic},
		Traits:        m.Traits,
		HasOwnProblem: m.Restated,
		Integrands:    make([]compiler.Definition, count),
		Proposed:      make([]string, count),
		Jobs:          []trial.Job{job},
		Sampler:       fixedDraws(m.FreshDraws),
		Search:        searcher{found: m.Search, integrands: count},
		HasProposal:   m.Search.Unreachable != nil,
		HasAtoms:      m.Search.Ties.Share > 0,
	}
}

// searcher implements model.Searcher. It finds the same for each integrand.
type searcher struct {
	found      Search
	integrands int
}

func (s searcher) Unseen(_ int, seen model.Seen) model.Unseen {
	if s.found.Unseen == nil {
		return model.Unseen{}
	}
	return s.found.Unseen(seen)
}

func (s searcher) Improper() string { return s.found.Improper }

func (searcher) CountParts(int) int { return 1 }

func (s searcher) Support([]float64) []*results.Warning {
	return slices.Repeat([]*results.Warning{s.found.Unreachable}, s.integrands)
}

func (s searcher) Ties([]float64) []model.Ties {
	return slices.Repeat([]model.Ties{s.found.Ties}, s.integrands)
}

// fixedDraws is a model.Sampler that always gives the same values, with equal weights.
type fixedDraws []float64

// Sample implements model.Sampler.
func (d fixedDraws) Sample(
	_ context.Context, _ trial.Request, _ int64, _ []compiler.Definition, visit func(trial.Block) error,
) error {
	return visit(trial.Block{Names: []string{"g"}, Columns: [][]float64{d}, LogWeights: make([]float64, len(d))})
}

// Named implements model.Sampler.
func (fixedDraws) Named() []compiler.Definition { return nil }

// Description is that of an experiment with the one integrand g.
func Description() *results.Experiment {
	return &results.Experiment{Level: Level, Integrands: []results.Integrand{{Name: "g"}}}
}

// Row pools and measures some trials. No warning is looked for.
func Row(trials *summary.Trials) *summary.Row {
	row := summary.NewRow(Description(), trials, 0)
	row.Measure()
	return row
}

// ErrorBound is a Koksma–Hlawka bound of that size, for a job's first trial.
func ErrorBound(size float64) *trial.ErrorBound {
	return &trial.ErrorBound{Variations: []float64{1}, Discrepancy: func(rng.Key) float64 { return size }}
}
