package hamiltonian

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// A level of a hierarchy is a variable x ~ normal(μ, τ) whose μ or τ is itself random. Where the data say little of x,
// the pair (x, τ) is a funnel, and the chain does better to move (x − μ)/τ: the non-centred form. Where they say much,
// it is that form which is a funnel (Papaspiliopoulos, Roberts and Sköld 2007).
//
// So the target's program takes two settings for each level, q and h. They describe what the data say of x as a factor
//
//	exp(h·x − q·x²/2),
//
// and the free coordinate is x, standardized by its law times that factor (see coords.Level). With q = 0 that is the
// non-centred form, from which every chain starts, and as q grows it becomes the centred one.
//
// The derivative of that factor's logarithm, the pull of the data, is h − q·x. The program gives the true pull at each
// draw, and this file fits the line to it: q = sd(pull) ÷ sd(x), and h = mean(pull) + q·mean(x).

// centringWindows are the parts of the burn-in, by its progress, whose draws are fitted.
var centringWindows = []struct {
	from float64
	to   float64
}{{0.05, 0.15}, {0.25, 0.4}}

const (
	// leastCentringDraws are needed for a fit. A window with fewer goes on.
	leastCentringDraws = 5
	// If the data give no level more than this share of its precision, q·Var x, the non-centred form stays.
	leastDataShare = 0.05
)

// centring learns how far each level of a hierarchy should be centred.
type centring struct {
	// factors are the settings that are in use, by level.
	factors []chain.DataFactor
	// window indexes centringWindows.
	window int

	values scatter
	pulls  scatter
}

func newCentring(levels int) centring {
	return centring{
		factors: make([]chain.DataFactor, levels),
		values:  newScatter(levels, false),
		pulls:   newScatter(levels, false),
	}
}

// learn takes the levels of one draw. It reports whether the factors have changed.
func (c *centring) learn(progress float64, levels []chain.LevelDraw) (changed bool) {
	if len(levels) == 0 || c.window == len(centringWindows) || progress < centringWindows[c.window].from {
		return false
	}

	for k, level := range levels {
		c.values.next[k] = level.Value
		c.pulls.next[k] = level.Pull
	}
	c.values.addNext()
	c.pulls.addNext()
	if progress < centringWindows[c.window].to || c.values.count < leastCentringDraws {
		return false
	}

	fitted, changed := c.fit()
	if changed {
		c.factors = fitted
	}
	c.window++
	c.values.reset()
	c.pulls.reset()
	return changed
}

// fit returns the factors that the window's draws give, and whether they are worth a fresh start of the tuning.
func (c *centring) fit() (factors []chain.DataFactor, worthwhile bool) {
	factors = make([]chain.DataFactor, len(c.factors))
	for k := range factors {
		squares := c.values.diagonal(k)
		q := math.Sqrt(c.pulls.diagonal(k) / squares)
		h := c.pulls.mean[k] + float64(q*c.values.mean[k])
		if !special.IsFinite(h) {
			continue // the level has not moved, and is left non-centred
		}
		factors[k] = chain.DataFactor{Precision: q, Shift: h}

		dataShare := q * squares / c.values.count
		wasCentred := c.factors[k].Precision > 0
		if dataShare > leastDataShare || wasCentred {
			worthwhile = true
		}
	}
	return factors, worthwhile
}
