package calibration

import (
	"fmt"
	"math"
)

// chainsWithOwnMoves gives a chain a move or conditionals. The hard ones cannot reach a part of the target, or cross it only slowly.
func chainsWithOwnMoves(d dice) puzzle {
	makers := []func(dice) puzzle{scalingMove, stridingMove, pairedMove, slowSweep}
	return makers[d.IntN(len(makers))](d)
}

func movingFrom(start float64, moves string) []string {
	return []string{fmt.Sprintf("{ kind = 'metropolis', start = %v, move = { %s } }", start, moves)}
}

// scalingMove multiplies, and so never changes the sign. That loses nothing on a gamma law.
func scalingMove(d dice) puzzle {
	methods := movingFrom(1, "x = 'lognormal(log(x), 1)'")
	if d.hard {
		mean := d.uniform(0.2, 3)
		return puzzle{"x^2", fmt.Sprintf("x = 'normal(%v, 1)'", mean), 1 + mean*mean, methods}
	}
	shape := d.uniform(2, 6)
	return puzzle{"x", fmt.Sprintf("x = 'gamma(%v, rate = 1)'", shape), shape, methods}
}

// stridingMove keeps a remainder, unless it may also step by one.
func stridingMove(d dice) puzzle {
	mean, stride := d.uniform(0.5, 3), d.oneOf(2, 3)
	steps := fmt.Sprintf("k - %d, k + %[1]d", stride)
	if !d.hard {
		steps += ", k - 1, k + 1"
	}
	return puzzle{"k", fmt.Sprintf("k = 'poisson(%v)'", mean), mean, movingFrom(0, "k = 'discrete(["+steps+"])'")}
}

// pairedMove steps two counts at once, which keeps the parity of their sum unless one may stay.
func pairedMove(d dice) puzzle {
	mean, moves := d.uniform(0.4, 1.5), "a = 'discrete([a - 1, a + 1])', b = 'discrete([b - 1, b, b + 1])'"
	if d.hard {
		moves = "a = 'discrete([a - 1, a + 1])', b = 'discrete([b - 1, b + 1])'"
	}
	return puzzle{"a + b", fmt.Sprintf("a = 'poisson(%v)', b = 'poisson(%[1]v)'", mean), 2 * mean, movingFrom(0, moves)}
}

// slowSweep is the Gibbs sampler of two normals with the correlation ρ, whose autocorrelation time is (1 + ρ²)/(1 − ρ²).
func slowSweep(d dice) puzzle {
	tau := math.Pow(10, d.between(1.5, 3.5, 0.1, 1))
	rho := math.Sqrt((tau - 1) / (tau + 1))
	given := func(other string) string {
		return fmt.Sprintf("'normal(%v * %s, %v)'", rho, other, math.Sqrt(1-rho*rho))
	}
	method := fmt.Sprintf("{ kind = 'gibbs', start = %v, conditionals = { x = %s, y = %s } }", d.uniform(0, 2), given("y"), given("x"))
	return puzzle{"x", "x = 'normal(0, 1)', y = " + given("x"), 0, []string{method}}
}
