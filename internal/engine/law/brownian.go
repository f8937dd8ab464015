package law

import (
	"math"
	"slices"
)

var brownianFamily = Family{
	Name:   "brownian",
	Doc:    "standard Brownian motion at the times T/steps, 2T/steps, …, T",
	Params: scalars("steps", "T"),
	buildJoint: func(a *Args) Joint {
		steps := a.length(0)
		duration := a.spreadFromZero(1)
		return brownian{steps: steps, stepSD: duration.Div(a.graph.Const(float64(steps))).Sqrt()}
	},
}

// brownian is drawn by the Brownian bridge: the end first, then midpoints, coarse to fine. Eight steps are drawn in the
// order 8, 4, 2, 6, 1, 3, 5, 7. The first uniforms then carry most of the variance, which strata exploit.
type brownian struct {
	steps  int
	stepSD node
}

func (l brownian) Measures() []Measure { return slices.Repeat([]Measure{Continuous}, l.steps) }
func (l brownian) Uniforms() int       { return l.steps }

func (l brownian) Draw(u []Uniform) []node {
	path := make([]node, l.steps+1)
	path[0] = l.stepSD.Const(0)
	path[l.steps] = l.noise(u[0], float64(l.steps))
	used := 1

	type gap struct{ left, right int }
	queue := []gap{{0, l.steps}}
	for len(queue) > 0 {
		left := queue[0].left
		right := queue[0].right
		queue = queue[1:]
		middle := (left + right) / 2
		if middle == left {
			continue
		}
		// Given both ends, the point is normal about the line between them.
		share := float64(middle-left) / float64(right-left)
		onLine := path[left].Times(1 - share).Add(path[right].Times(share))
		path[middle] = onLine.Add(l.noise(u[used], share*float64(right-middle)))
		used++
		queue = append(queue, gap{left, middle}, gap{middle, right})
	}
	return path[1:]
}

// noise returns a normal variable with mean 0, and the variance of so many steps.
func (l brownian) noise(u Uniform, steps float64) node {
	z := normal{}.Quantile(u)
	return l.stepSD.Times(math.Sqrt(steps)).Mul(z)
}

func (l brownian) LogPDF(x []node) node {
	zero := l.stepSD.Const(0)
	increment := located(normal{}, zero, l.stepSD)
	total := zero
	previous := zero
	for _, point := range x {
		total = total.Add(increment.LogPDF(point.Sub(previous)))
		previous = point
	}
	return total
}
