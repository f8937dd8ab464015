package warning

import (
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

var nearPole = Kind{
	Code: results.NearPole, gravity: 3, Doubts: true, FarOff: true, Label: "near a pole",
	One:     "cannot rule out that its formula is infinite or undefined",
	Several: "cannot rule out that their formula is infinite or undefined",
}

// judgePole warns of a formula that chance could make infinite, such as a ratio whose divisor may be 0.
func judgePole(_ *Judge, s *summary.Row) {
	if !s.NearPole() || !s.StdError.Known() {
		return
	}
	outlook := "The estimate may be off by far more than its standard error."
	if s.Interval == nil {
		outlook = "The draws set no bound on the answer, so there is no interval, and the standard error says little."
	}
	s.Warn(results.NearPole, "The formula is infinite or undefined within %g standard errors of its summaries, as when it divides by a mean that may be 0. "+
		"%s Raise n until that mean is clearly away from 0, or estimate the summaries one by one.", summary.PoleReach, outlook)
}
