package law

import "slices"

var multinomialFamily = Family{
	Name: "multinomial", Doc: "the counts of each outcome in size trials; the probabilities sum to 1", Later: true,
	Params: []Param{{Name: "size"}, {Name: "probs", Shape: Vector}},
	buildJoint: func(a *Args) Joint {
		a.moderate(0, a.notNegative(0), "be")
		a.require(1, a.graph.Truth(len(a.given[1].Vector) > 1), "have at least two elements", nil)
		return multinomial{a.whole(0), a.probabilities(1)}
	},
}

// multinomial is a chain of binomials: each count is one of the trials that the earlier ones have left.
type multinomial struct {
	size  node
	probs []node
}

func (l multinomial) Measures() []Measure { return slices.Repeat([]Measure{Discrete}, len(l.probs)) }
func (l multinomial) Uniforms() int       { return len(l.probs) - 1 }

// chances are each outcome's, given that it is none of the earlier ones.
func (l multinomial) chances() []node {
	chances, rest := make([]node, len(l.probs)), l.size.Const(0)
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
	left, log, inside := l.size, l.size.Const(0), l.size.Graph().Truth(true)
	for i, chance := range l.chances() {
		log, inside = log.AddLog(newBinomial(left, chance).LogPDF(x[i])), inside.And(x[i].Within(log.Const(0), left)).And(x[i].Equal(x[i].Floor()))
		left = left.Sub(x[i])
	}
	return zeroOutside(inside.And(left.Equal(x[len(x)-1])), log)
}
