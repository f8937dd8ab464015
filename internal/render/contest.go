package render

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/pkg/results"
)

// contest is the verdict on the methods for one quantity at one point, at the largest n.
type contest struct {
	outcome results.Outcome
	// winners has the best method's line, or for a long curve that of each element. It is empty if none is the best.
	winners []line
	gain    results.Gain
	tied    []string
	// clearRival is the best of the other methods that clearly beat the baseline, or nil if none does.
	clearRival *line
}

func (e *experiment) contests() []contest {
	var all []contest
	for _, q := range e.quantities {
		all = append(all, q.contests()...)
	}
	return all
}

func (s *section) contests() []contest {
	var all []contest
	for _, rivals := range s.atLargestBudget().rivals() {
		v := rivals[0].verdict
		winners := filterLines(rivals, line.isBest)
		own := contest{outcome: v.Outcome, winners: winners, gain: v.Gain, tied: v.Tied}

		clearRivals := filterLines(rivals, func(l line) bool { return !l.isBest() && l.Sound() && l.hasClearGain() })
		if clearRivals != nil {
			own.clearRival = new(slices.MaxFunc(clearRivals, byGain))
		}
		all = append(all, own)
	}
	return all
}

// contests has only that of the last point. Its gain is the one that most of the elements have.
func (c *curve) contests() []contest {
	own := contest{outcome: c.verdict.Outcome}
	if own.outcome != results.OutcomeBest {
		return []contest{own}
	}

	own.winners = c.best().lines
	counts := map[results.Gain]int{}
	for _, l := range own.winners {
		gain := c.verdicts.GainOf(l.Row)
		counts[gain]++
		if counts[gain] > counts[own.gain] {
			own.gain = gain
		}
	}
	return []contest{own}
}

// isDraw reports whether the winner is the baseline, or neither it nor another method gains anything clear over that.
func (c contest) isDraw() bool {
	return c.winners[0].isBaseline || c.gain == results.GainUnclear && c.clearRival == nil
}

// gainersOf returns the winners whose ratios sum up some contests: all that can be trusted, but for the draws.
func gainersOf(contests []contest) []line {
	var gainers []line
	for _, c := range decided(contests) {
		if !c.isDraw() {
			gainers = append(gainers, c.measured()...)
		}
	}
	return gainers
}

// measured returns the winners whose ratio can be trusted.
func (c contest) measured() []line {
	if c.gain == results.GainUnmeasured {
		return nil
	}
	return filterLines(c.winners, func(l line) bool { return l.hasRatio() && l.Sound() })
}

// decided leaves out the contests that have no winner.
func decided(contests []contest) []contest {
	return slices.DeleteFunc(slices.Clone(contests), func(c contest) bool { return len(c.winners) == 0 })
}

func winnersOf(contests []contest) []line {
	var lines []line
	for _, c := range contests {
		lines = append(lines, c.winners...)
	}
	return lines
}

// winningMethods names each once.
func winningMethods(contests []contest) []string {
	var methods distinct
	for _, c := range decided(contests) {
		methods.add(c.winners[0].Method)
	}
	return methods.values
}

func byGain(a, b line) int {
	return cmp.Compare(a.Gain().Value.Float64(), b.Gain().Value.Float64())
}
