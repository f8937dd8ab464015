package warning

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds the methods' estimates against one another, where there is no exact value.

// blame says which of two rows that disagree is the likelier to be wrong. A greater blame is worse for the first.
type blame int

const (
	onOther blame = iota - 1
	undecided
	onFirst
)

// blameIf returns the blame from a sign of trouble, which decides only if just one of the two rows has it.
func blameIf(firstHasIt, otherHasIt bool) blame {
	switch {
	case firstHasIt && !otherHasIt:
		return onFirst
	case otherHasIt && !firstHasIt:
		return onOther
	}
	return undecided
}

// disagreements are those among the rows of one integrand, point and budget.
type disagreements struct {
	rivals []*summary.Row
	// witnesses are the rows that are free of doubt, and so may speak against others.
	witnesses []*summary.Row
	// level is the chance of a false alarm for one pair.
	level float64
	// opponents has, for each row, the witnesses that contradict it.
	opponents map[*summary.Row][]*summary.Row
}

// checkDisagreements is a t test of each pair of estimates.
//
// When: a row differs from one that is free of doubt by more than chance explains.
// Why: one of the two is wrong. A row is blamed alone only if something else speaks against it. Otherwise both are.
// What to do: check the method's own formulas, or add a third method.
func checkDisagreements(c *Checker, rivals []*summary.Row) {
	if rivals[0].Exact.Known() {
		return
	}

	d := findDisagreements(c, rivals)
	for _, row := range rivals {
		opponent, worst := d.strongestOpponent(row)
		switch worst {
		case onFirst:
			fact := fmt.Sprintf(
				"The estimate is %s away from the estimate of %s, more than chance explains, and "+
					"this is the likelier to be wrong.",
				gapBetween(row, opponent), opponent.Method)
			row.Warn(results.Biased, fact,
				"Check the method's own formulas, and that any proposal covers all of the region that matters; "+
					"if they are right, raise n.")
		case undecided:
			fact := fmt.Sprintf(
				"The estimate is %s away from the estimate of %s, more than chance explains. "+
					"Nothing shows which of the two is wrong.",
				gapBetween(row, opponent), opponent.Method)
			row.Warn(results.Biased, fact, "Add a third method, or raise n.")
		case onOther:
			// The opponent gets the warning, in its own turn.
		}
	}
}

func findDisagreements(c *Checker, rivals []*summary.Row) *disagreements {
	d := &disagreements{rivals: rivals, opponents: map[*summary.Row][]*summary.Row{}}
	for _, row := range rivals {
		if row.Sound() && !row.Warns(results.ZeroVariance) {
			d.witnesses = append(d.witnesses, row)
		}
	}
	d.level = c.falseAlarmOfTest(max(1, len(d.witnesses)-1))

	for _, row := range rivals {
		// A plain row with a heavy tail has been told already that its error is far too small.
		toldAlready := row.Traits.Plain && row.Warns(results.HeavyTail)
		if toldAlready || !row.HasUsableError() {
			continue
		}
		for _, witness := range d.witnesses {
			if witness != row && !d.agree(row, witness) {
				d.opponents[row] = append(d.opponents[row], witness)
			}
		}
	}
	return d
}

func gapBetween(row, other *summary.Row) estimateGap {
	return gapTo(row, stats.Estimate{Value: other.Pooled.Value, StdError: other.StdError.Float64(), DF: other.DF})
}

// agree reports whether chance explains the difference of two estimates.
func (d *disagreements) agree(row, other *summary.Row) bool {
	return !gapBetween(row, other).beyondChance(d.level)
}

// strongestOpponent returns the first of the witnesses beside which a row looks worst, and the blame between the two.
// If every opponent is the likelier to be wrong, or there is none, the blame is onOther.
func (d *disagreements) strongestOpponent(row *summary.Row) (strongest *summary.Row, worst blame) {
	worst = onOther
	for _, opponent := range d.opponents[row] {
		b := d.blameBetween(row, opponent)
		if b > worst {
			strongest = opponent
			worst = b
		}
	}
	return strongest, worst
}

// blameBetween goes by the first kind of evidence that tells a row from its opponent.
func (d *disagreements) blameBetween(row, opponent *summary.Row) blame {
	inDoubtAlready := !slices.Contains(d.witnesses, row)
	if inDoubtAlready {
		return onFirst
	}
	b := d.blameByCompany(row, opponent)
	if b != undecided {
		return b
	}
	for _, isRisky := range riskyDesigns {
		b := blameIf(isRisky(row, opponent), isRisky(opponent, row))
		if b != undecided {
			return b
		}
	}

	own := len(d.opponents[row])
	theirs := len(d.opponents[opponent])
	return blameIf(own > theirs, theirs > own)
}

// blameByCompany blames the one that agrees with a row which is known to miss a region. It has probably missed it too.
func (d *disagreements) blameByCompany(row, opponent *summary.Row) blame {
	for _, third := range d.rivals {
		if !third.HasUsableError() || !third.Warns(results.Support) {
			continue
		}
		b := blameIf(d.agree(row, third), d.agree(opponent, third))
		if b != undecided {
			return b
		}
	}
	return undecided
}

// farFewer is the factor by which one effective sample size must fall short of another to count against its row.
const farFewer = 10

// riskyDesigns are the reasons to suspect a row beside another, the strongest first.
var riskyDesigns = []func(row, other *summary.Row) bool{
	// It rests on a formula or a mean that the user has derived.
	func(row, _ *summary.Row) bool {
		return row.Source.Method.HasOwnProblem || len(row.Source.Controls) > 0
	},
	// Its variance is probably infinite.
	func(row, _ *summary.Row) bool {
		return row.LongTailed
	},
	// Its weights rest on far fewer draws.
	func(row, other *summary.Row) bool {
		othersESS := min(other.Details.ESS.Float64(), float64(row.N))
		return row.Normalized() && row.Details.ESS.Float64() < othersESS/farFewer
	},
	// A chain can lose its way unseen.
	func(row, _ *summary.Row) bool {
		return row.Traits.Correlated
	},
	// So can particles.
	func(row, _ *summary.Row) bool {
		return row.Traits.Interacting
	},
	// The other has independent, unweighted draws, with nothing to go wrong but chance.
	func(row, other *summary.Row) bool {
		return other.Traits.Plain && !other.Details.ESS.Known() && !row.Traits.Plain
	},
}
