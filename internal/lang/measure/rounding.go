package measure

import (
	"cmp"

	"github.com/mcrun/mcrun/internal/lang/eval"
)

// roundingCarrier lets tolerant arithmetic see through a loop; see eval.Tie. The state gets one more part for each
// of its numbers, with the bound on that number's rounding error, and three for the last tie.
// Under any other arithmetic it is nil, and its methods do nothing.
type roundingCarrier struct {
	run *run
	// tieParts hold the Left, the Right and the Form of the tie.
	tieParts [3]int
}

// errorPart returns the part that holds the rounding error of a named part. They follow the named ones directly.
func (r *run) errorPart(named int) int { return r.namedParts() + named }

// carryRounding adds those parts, before the step is evaluated.
func (r *run) carryRounding() *roundingCarrier {
	comparer := r.ev.Comparer()
	if !comparer.IsTolerant() {
		return nil
	}
	for part := range r.namedParts() {
		_, errorBefore := r.loop.Carry(comparer.RoundingError(r.loop.Start[part]))
		comparer.SetRoundingError(r.loop.State[part], errorBefore)
	}

	carrier := &roundingCarrier{run: r}
	tie := comparer.Tie()
	for i, x := range tieNodes(&tie) {
		start := cmp.Or(*x, r.graph.Const(0))
		carrier.tieParts[i], *x = r.loop.Carry(start)
	}
	comparer.SetTie(tie)
	return carrier
}

func tieNodes(tie *eval.Tie) [3]*node { return [3]*node{&tie.Left, &tie.Right, &tie.Form} }

// setNext gives the parts their values after the step.
func (c *roundingCarrier) setNext() {
	if c == nil {
		return
	}
	loop := c.run.loop
	comparer := c.run.ev.Comparer()
	for part := range c.run.namedParts() {
		loop.Next[c.run.errorPart(part)] = comparer.RoundingError(loop.Next[part])
	}
	tie := comparer.Tie()
	for i, x := range tieNodes(&tie) {
		loop.Next[c.tieParts[i]] = *x
	}
}

// readFinalTie hands the tie at the end of the closed loop on to the formulas that follow.
func (c *roundingCarrier) readFinalTie() {
	if c == nil {
		return
	}
	comparer := c.run.ev.Comparer()
	tie := comparer.Tie()
	for i, x := range tieNodes(&tie) {
		*x = c.run.read(c.tieParts[i])
	}
	if tie.Forms == nil { // no comparison so far can have one
		tie = eval.Tie{}
	}
	comparer.SetTie(tie)
}
