package calibration

import (
	"fmt"
	"math"
)

// chainsWithOwnMoves gives a chain a move or conditionals. The hard ones cannot reach a part of the target, or cross it
// only slowly.
func chainsWithOwnMoves(g generator) puzzle {
	makers := []func(generator) puzzle{scalingMove, stridingMove, pairedMove, slowSweep}
	maker := makers[g.IntN(len(makers))]
	return maker(g)
}

// movingFrom writes a Metropolis chain with its start and its moves, as a puzzle's only method.
func movingFrom(start float64, moves string) []string {
	return []string{fmt.Sprintf("{ kind = 'metropolis', start = %v, move = { %s } }", start, moves)}
}

// scalingMove multiplies, and so never changes the sign. That loses nothing on a gamma law.
func scalingMove(g generator) puzzle {
	methods := movingFrom(1, "x = 'lognormal(log(x), 1)'")
	if g.hard {
		mean := g.uniform(0.2, 3)
		return puzzle{
			integrand: "x^2",
			target:    fmt.Sprintf("x = 'normal(%v, 1)'", mean),
			answer:    1 + mean*mean,
			methods:   methods,
		}
	}

	shape := g.uniform(2, 6)
	return puzzle{
		integrand: "x",
		target:    fmt.Sprintf("x = 'gamma(%v, rate = 1)'", shape),
		answer:    shape,
		methods:   methods,
	}
}

// stridingMove steps a count by 2 or 3. That keeps its remainder, unless it may also step by one.
func stridingMove(g generator) puzzle {
	mean := g.uniform(0.5, 3)
	stride := g.oneOf(2, 3)
	steps := fmt.Sprintf("k - %d, k + %[1]d", stride)
	if !g.hard {
		steps += ", k - 1, k + 1"
	}
	return puzzle{
		integrand: "k",
		target:    fmt.Sprintf("k = 'poisson(%v)'", mean),
		answer:    mean,
		methods:   movingFrom(0, "k = 'discrete(["+steps+"])'"),
	}
}

// pairedMove steps two counts at once, which keeps the parity of their sum unless one may stay.
func pairedMove(g generator) puzzle {
	mean := g.uniform(0.4, 1.5)
	moves := "a = 'discrete([a - 1, a + 1])', b = 'discrete([b - 1, b, b + 1])'"
	if g.hard {
		moves = "a = 'discrete([a - 1, a + 1])', b = 'discrete([b - 1, b + 1])'"
	}
	return puzzle{
		integrand: "a + b",
		target:    fmt.Sprintf("a = 'poisson(%v)', b = 'poisson(%[1]v)'", mean),
		answer:    2 * mean,
		methods:   movingFrom(0, moves),
	}
}

// slowSweep is the Gibbs sampler of two normals with the correlation ρ, whose autocorrelation time is
// τ = (1 + ρ²)/(1 − ρ²).
func slowSweep(g generator) puzzle {
	tau := math.Pow(10, g.between(1.5, 3.5, 0.1, 1))
	start := g.uniform(0, 2)

	rho := math.Sqrt((tau - 1) / (tau + 1))
	sd := math.Sqrt(1 - rho*rho)
	xGivenY := fmt.Sprintf("'normal(%v * y, %v)'", rho, sd)
	yGivenX := fmt.Sprintf("'normal(%v * x, %v)'", rho, sd)
	method := fmt.Sprintf("{ kind = 'gibbs', start = %v, conditionals = { x = %s, y = %s } }", start, xGivenY, yGivenX)
	return puzzle{
		integrand: "x",
		target:    "x = 'normal(0, 1)', y = " + yGivenX,
		answer:    0,
		methods:   []string{method},
	}
}
