package tournament

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file checks the leader: against the search of the target, and against its rivals. It knows no exact value.

// falseAlarm is the chance that two sound entrants are said to disagree.
const falseAlarm = 1e-3

// bestSound returns the entrant with the least error that stands up to every check, or nil.
func (t *tournament) bestSound(ctx context.Context) (*entrant, error) {
	for {
		leaders := t.leaders(1, 1)
		if leaders == nil {
			return nil, nil //nolint:nilnil // none is sound
		}
		stands, err := t.check(ctx, leaders[0])
		if err != nil {
			return nil, err
		}
		if stands {
			return leaders[0], nil
		}
	}
}

// check reports whether the leader has won. If not, it is out, or has run more trials and may have fallen behind.
func (t *tournament) check(ctx context.Context, leader *entrant) (stands bool, err error) {
	played, err := t.playAlone(ctx, leader, semifinalTrials)
	if played || err != nil {
		return false, err
	}

	err = cmp.Or(t.search(ctx, leader), t.search(ctx, t.plain()))
	if err != nil {
		return false, err
	}
	if i := slices.IndexFunc(t.entrants, leader.sharesTheMiss); i >= 0 && leader.isIn() {
		leader.doubt("misses what " + t.entrants[i].name() + " does")
	}
	err = t.confront(ctx, leader)
	if !leader.isIn() || err != nil {
		return false, err
	}

	played, err = t.playAlone(ctx, leader, finalTrials)
	if played || err != nil {
		return false, err
	}
	if leader.provisional {
		leader.out = string(results.FewHits)
		return false, nil
	}
	return true, nil
}

// playAlone takes one entrant up to so many trials, and reports whether it has run any.
func (t *tournament) playAlone(ctx context.Context, e *entrant, trials int) (played bool, err error) {
	leftBefore := t.trialsLeft
	err = t.play(ctx, []*entrant{e}, trials)
	return t.trialsLeft < leftBefore, err
}

// search looks for what an entrant's trials have missed, unless that has been done since its last ones.
func (t *tournament) search(ctx context.Context, e *entrant) error {
	if e.searched || e.doubted {
		return nil
	}
	checker := warning.NewChecker(e.description(), 1)
	err := t.workers.Each(ctx, len(e.rows), func(i int, _ trial.Team) { checker.Apply(warning.Searching, e.rows[i]) })
	e.searched = true
	e.heedDoubts()
	return err
}

// confront puts the leader out if a sound rival contradicts it. A leader that shows no variance, or that the search
// could not check, is also put out unless a sound rival bears it out.
func (t *tournament) confront(ctx context.Context, leader *entrant) error {
	unchecked := slices.ContainsFunc(leader.rows, func(row *summary.Row) bool { return row.Unchecked })
	confirmed := !leader.constant && !unchecked
	for _, rival := range t.entrants {
		if !leader.isIn() {
			return nil
		}
		if rival == leader || rival.doubted || rival.constant || rival.provisional {
			continue
		}
		if confirmed && leader.agreesWith(rival) {
			continue
		}

		// Before its word counts, the rival gets more trials and a search of its own.
		_, err := t.playAlone(ctx, rival, semifinalTrials)
		err = cmp.Or(err, t.search(ctx, rival))
		if err != nil {
			return err
		}
		if rival.doubted || rival.constant {
			continue
		}
		own, other := leader.disagreement(rival)
		switch {
		case own == nil:
			confirmed = true
		case isSounder(own, other):
			rival.out = "contradicted by " + leader.name()
		default:
			leader.out = "contradicted by " + rival.name()
		}
	}

	if confirmed || !leader.isIn() {
		return nil
	}
	if unchecked {
		leader.out = "beyond the search, and no sound rival to bear it out"
	} else {
		leader.out = "no variance, and no sound rival to bear it out"
	}
	return nil
}

func (e *entrant) agreesWith(rival *entrant) bool {
	own, _ := e.disagreement(rival)
	return own == nil
}

// disagreement returns the first row of each entrant in which they differ by more than chance explains, or nil.
func (e *entrant) disagreement(rival *entrant) (own, other *summary.Row) {
	for i := range min(len(e.rows), len(rival.rows)) {
		own, other := e.rows[i], rival.rows[i]
		if warning.LacksMass(own, other, falseAlarm) || warning.LacksMass(other, own, falseAlarm) {
			return own, other
		}
		gap := errorOf(own).Minus(errorOf(other))
		critical := stats.StudentCritical(1-falseAlarm/float64(len(e.rows)), gap.DF)
		if math.Abs(gap.Value) > critical*gap.StdError+own.Rounding()+other.Rounding() {
			return own, other
		}
	}
	return nil, nil
}

// sharesTheMiss reports whether the search has found another entrant to lack something, of which this one has not made
// up even a quarter, and which a long run of its own would show as a bias.
// What the search sees beside one method, uneven weights or overlapping values may hide beside the next.
func (e *entrant) sharesTheMiss(other *entrant) bool {
	for i := range min(len(e.rows), len(other.rows)) {
		lacking := other.rows[i]
		missed := math.Abs(lacking.Missed)
		madeUp := math.Copysign(1, lacking.Missed) * (e.rows[i].Pooled.Value - lacking.Pooled.Value)
		errorOfLongRun := e.trialErrors[i] / math.Sqrt(maxTrials)
		if missed > errorOfLongRun && madeUp < missed/4 {
			return true
		}
	}
	return false
}

// isSounder reports whether, of two rows that disagree, the first is to be believed.
func isSounder(row, other *summary.Row) bool {
	// A normalizing constant can only fall short, by missing some of the mass.
	if warning.LacksMass(row, other, falseAlarm) {
		return false
	}
	if warning.LacksMass(other, row, falseAlarm) {
		return true
	}

	// So can a plain mean of values that all have one sign.
	var zero stats.Wide
	seen := row.Extremes.Summands
	oneSign := !seen.Low.Less(zero) || !zero.Less(seen.High)
	if oneSign && row.Function == nil && !row.Traits.SelfNormalized && !row.Traits.Correlated {
		return math.Abs(row.Pooled.Value) > math.Abs(other.Pooled.Value)
	}
	return mayLoseItsWay(other) && !mayLoseItsWay(row)
}

// mayLoseItsWay reports whether a row is of chains or particles, which can keep out of a part of the target unseen.
func mayLoseItsWay(row *summary.Row) bool { return row.Traits.Correlated || row.Traits.Interacting }
