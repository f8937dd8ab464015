package law

import (
	"math"
	"slices"
)

// MaxLength is the limit on the length of a vector.
const MaxLength = 200_000

var brownianFamily = Family{
	Name: "brownian", Doc: "standard Brownian motion at the times T/steps, 2T/steps, …, T",
	Params: scalars("steps", "T"),
	buildJoint: func(a *Args) Joint {
		steps, fixed := a.whole(0).Value()
		a.require(0, a.graph.Truth(fixed), "be constant", nil)
		a.require(0, a.graph.Truth(!fixed || steps >= 1 && steps <= MaxLength), "be from 1 to the limit of 200000", a.given[0].Scalar)
		return brownian{int(steps), a.spread(1, a.graph.Const(0)).Div(a.graph.Const(steps)).Sqrt()}
	},
}

// brownian is built by bridge: the end first, then midpoints, coarse to fine.
// The first uniforms then carry most of the variance, which strata exploit.
type brownian struct {
	steps  int
	stepSD node
}

func (l brownian) Measures() []Measure { return slices.Repeat([]Measure{Continuous}, l.steps) }
func (l brownian) Uniforms() int       { return l.steps }

func (l brownian) Draw(u []Uniform) []node {
	noise := func(variance float64) node {
		z := normal{}.Quantile(u[0])
		u = u[1:]
		return l.stepSD.Times(math.Sqrt(variance)).Mul(z)
	}
	path := make([]node, l.steps+1)
	path[0], path[l.steps] = l.stepSD.Const(0), noise(float64(l.steps))
	for gaps := [][2]int{{0, l.steps}}; len(gaps) > 0; gaps = gaps[1:] {
		left, right := gaps[0][0], gaps[0][1]
		if middle := (left + right) / 2; middle > left {
			// Given both ends, the point is normal about the line between them.
			share := float64(middle-left) / float64(right-left)
			path[middle] = path[left].Times(1 - share).Add(path[right].Times(share)).Add(noise(share * float64(right-middle)))
			gaps = append(gaps, [2]int{left, middle}, [2]int{middle, right})
		}
	}
	return path[1:]
}

func (l brownian) LogPDF(x []node) node {
	zero := l.stepSD.Const(0)
	step, total, previous := located(normal{}, zero, l.stepSD), zero, zero
	for _, point := range x {
		total, previous = total.Add(step.LogPDF(point.Sub(previous))), point
	}
	return total
}
