package law

import "slices"

var multinomialFamily = Family{
	Name:   "multinomial",
	Doc:    "the counts of each outcome in size trials; the probabilities sum to 1",
	Params: []Param{{Name: "size"}, {Name: "probs", Shape: Vector}},
	buildJoint: func(a *Args) Joint {
		a.limited(0, a.notNegative(0))
		a.requireNow(1, len(a.given[1].Vector) > 1, "have at least two elements", nil)
		return multinomial{size: a.whole(0), probs: a.probabilities(1)}
	},
}

// multinomial is a chain of binomials: each count is one of the trials that the earlier ones have left.
type multinomial struct {
	size  node
	probs []node
}

func (l multinomial) Measures() []Measure { return slices.Repeat([]Measure{Discrete}, len(l.probs)) }
func (l multinomial) Uniforms() int       { return len(l.probs) - 1 }

// chances are each outcome's, given that it is none of the earlier ones. The last outcome needs none.
func (l multinomial) chances() []node {
	chances := make([]node, len(l.probs))
	rest := l.size.Const(0)
	for i, p := range slices.Backward(l.probs) {
		rest = rest.Add(p)
		chances[i] = p.Div(rest).Where(p.Positive(), 0)
	}
	return chances[:len(chances)-1]
}

func (l multinomial) Draw(u []Uniform) (x []node) {
	left := l.size
	for i, chance := range l.chances() {
		x = append(x, newBinomial(left, chance).Quantile(u[i]))
		left = left.Sub(x[i])
	}
	return append(x, left)
}

func (l multinomial) LogPDF(x []node) node {
	zero := l.size.Const(0)
	left := l.size
	logMass := zero
	possible := zero.Graph().Truth(true)
	for i, chance := range l.chances() {
		logMass = logMass.AddLog(newBinomial(left, chance).LogPDF(x[i]))
		possible = possible.And(x[i].Within(zero, left)).And(x[i].Equal(x[i].Floor()))
		left = left.Sub(x[i])
	}
	possible = possible.And(left.Equal(x[len(x)-1]))
	return zeroOutside(possible, logMass)
}
