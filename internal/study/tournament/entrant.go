package tournament

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file judges one candidate by the statistics and the warnings of an ordinary run. It knows no exact value.

// falseAlarm is the chance that two sound rows are said to disagree.
const falseAlarm = 1e-3

// entrant is a candidate with its trials so far.
type entrant struct {
	candidate
	method   *model.Method
	outcomes [][]trial.Outcome
	faults   []error

	// rows has one for each estimand that is judged.
	rows []*summary.Row
	// spreads has the error of a trial in each, and logError is the mean of their logs.
	spreads  []float64
	logError float64
	// out says why it cannot win. One that is doubted is no witness either.
	out               string
	doubted, searched bool
	// constant says that some row shows no variance, and provisional that one has too few hits as yet.
	constant, provisional bool
}

// trials returns its job, as if it had so many.
func (e *entrant) trials(count int) *summary.Trials {
	point := &model.Point{Methods: []*model.Method{e.method}, Exact: make([]results.Number, len(e.method.Integrands))}
	return &summary.Trials{Job: e.method.Jobs[0], Point: point, Method: e.method, Outcomes: make([][]trial.Outcome, count), Seconds: make([]float64, count)}
}

func (e *entrant) description() *results.Experiment {
	return &results.Experiment{Level: 0.95, Integrands: make([]results.Integrand, len(e.method.Integrands))}
}

// judge makes its rows afresh.
func (e *entrant) judge(lone bool) error {
	e.rows, e.spreads, e.constant, e.provisional, e.searched = nil, nil, false, false, false
	if err := cmp.Or(e.faults...); err != nil {
		if _, failed := errors.AsType[*trial.Failure](err); !failed {
			return err
		}
		e.out, e.doubted = "failed", true
		return nil
	}
	job, description := e.trials(len(e.outcomes)), e.description()
	if job.Outcomes = e.outcomes; job.AsRun() != nil {
		e.out, e.doubted = "failed", true
		return nil //nolint:nilerr // that is the candidate's fault alone
	}
	judge := warning.NewJudge(description, 1)
	for i, by := range job.Judges {
		if by != i || job.Constant[i] {
			continue
		}
		s := summary.NewRow(description, job, i)
		if warning.Screen(s) {
			s.Measure()
		}
		judge.Apply(warning.ByMethod, s)
		e.rows, e.constant = append(e.rows, s), e.constant || s.Warns(results.ZeroVariance)
		if lone && !s.MeanStdError.Known() {
			e.out = "no error bar from one trial"
		}
	}
	for _, s := range e.rows {
		if e.spreads = append(e.spreads, errorOf(s).StdError*math.Sqrt(float64(s.Replicates))); s.Warns(results.ZeroVariance) && s.StdError.Known() {
			e.spreads[len(e.spreads)-1] = 0
		}
	}
	e.heed()
	return nil
}

// heed puts it out for its gravest doubt. Hits that would be enough in the final are none yet.
func (e *entrant) heed() {
	for _, s := range e.rows {
		doubts := slices.DeleteFunc(warning.Of(&s.Row), func(k *warning.Kind) bool { return !k.Doubts || k.Code == results.ZeroVariance })
		if len(doubts) == 1 && doubts[0].Code == results.FewHits && s.Replicates < finalTrials && s.Hits*finalTrials >= float64(summary.EnoughHits*s.Replicates) {
			e.provisional = true
		} else if len(doubts) > 0 && !e.doubted {
			e.out, e.doubted = string(doubts[0].Code), true
		}
	}
	// The search takes away the error of a row that varies by its weights alone.
	withdrawn := e.searched && slices.ContainsFunc(e.rows, func(s *summary.Row) bool { return !s.StdError.Known() })
	if (withdrawn || slices.ContainsFunc(e.spreads, math.IsNaN)) && !e.doubted {
		e.out, e.doubted = "no error bar", true
	}
	e.constant = e.constant && !e.doubted
}

// errorOf returns a row's estimate with its standard error. The trials' own errors are far steadier than the spread of a few, and serve unless that belies them.
func errorOf(s *summary.Row) stats.Contrast {
	c := stats.Contrast{Value: s.Pooled.Value, StdError: s.StdError.Float64(), DF: s.Df}
	own := s.MeanStdError.Float64() / math.Sqrt(float64(s.Replicates))
	switch {
	case s.Warns(results.ZeroVariance) && s.StdError.Known():
		c.StdError, c.DF = s.Rounding(), math.Inf(1)
	case own > 0 && c.StdError < own*(1+2/math.Sqrt(c.DF)):
		c.StdError, c.DF = own, max(c.DF, 20)
	}
	return c
}

// search looks for what an entrant's trials have missed.
func (t *tournament) search(e *entrant) error {
	if e.searched || e.doubted {
		return nil
	}
	judge := warning.NewJudge(e.description(), 1)
	err := t.InParallel(len(e.rows), func(i int) { judge.Apply(warning.Searching, e.rows[i]) })
	e.searched = true
	e.heed()
	return err
}

// apart returns the first two rows that differ by more than chance explains, or nil.
func (e *entrant) apart(other *entrant) []*summary.Row {
	for i, s := range e.rows[:min(len(e.rows), len(other.rows))] {
		if warning.LacksMass(s, other.rows[i], falseAlarm) || warning.LacksMass(other.rows[i], s, falseAlarm) {
			return []*summary.Row{s, other.rows[i]}
		}
		gap := errorOf(s).Minus(errorOf(other.rows[i]))
		if math.Abs(gap.Value) > stats.StudentCritical(1-falseAlarm/float64(len(e.rows)), gap.DF)*gap.StdError+s.Rounding()+other.rows[i].Rounding() {
			return []*summary.Row{s, other.rows[i]}
		}
	}
	return nil
}

// sharesTheMiss reports whether the search has found another to lack something, of which this has not made up even a quarter, and which a long run of its own would show as a bias.
// What the search sees beside one method, uneven weights or overlapping values may hide beside the next.
func (e *entrant) sharesTheMiss(other *entrant) bool {
	for i, s := range other.rows[:min(len(e.rows), len(other.rows))] {
		gain := math.Copysign(1, s.Missed) * (e.rows[i].Pooled.Value - s.Pooled.Value)
		if missed := math.Abs(s.Missed); missed > e.spreads[i]/math.Sqrt(MaxTrials) && gain < missed/4 {
			return true
		}
	}
	return false
}

// sounder reports whether, of two rows that disagree, the first is to be believed.
// Chains and particles can lose their way unseen. And a mean of values that all have one sign can only fall short by missing some.
// So can a normalizing constant.
func sounder(s, other *summary.Row) bool {
	if warning.LacksMass(s, other, falseAlarm) {
		return false
	}
	if warning.LacksMass(other, s, falseAlarm) {
		return true
	}
	wanders := func(s *summary.Row) bool { return s.Traits.Correlated || s.Traits.Interacting }
	seen := s.Extremes.Summands
	oneSign := !seen.Low.Less(stats.Wide{}) || !(stats.Wide{}).Less(seen.High)
	if oneSign && s.Function == nil && !s.Traits.SelfNormalized && !s.Traits.Correlated {
		return math.Abs(s.Pooled.Value) > math.Abs(other.Pooled.Value)
	}
	return wanders(other) && !wanders(s)
}
