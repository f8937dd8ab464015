package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// Joint is the law of a vector.
type Joint interface {
	// Measures has one element for each component. Mixed means that there is no joint density.
	Measures() []Measure
	// Uniforms is how many uniforms a draw takes. The earlier ones matter most.
	Uniforms() int
	// Draw takes that many uniforms to a vector.
	Draw(u []Uniform) []node
	// LogPDF returns the log of the joint density or mass.
	LogPDF(x []node) node
}

// Single is a Law as the Joint of one component.
type Single struct{ Law Law }

// Measures implements Joint.
func (s Single) Measures() []Measure { return []Measure{s.Law.Measure()} }

// Uniforms implements Joint.
func (Single) Uniforms() int { return 1 }

// Draw implements Joint.
func (s Single) Draw(u []Uniform) []*program.Node { return []node{s.Law.Quantile(u[0])} }

// LogPDF implements Joint. For an interval it is that of length.
func (s Single) LogPDF(x []*program.Node) *program.Node {
	if interval, ok := s.Law.(Interval); ok {
		return interval.logIndicator(x[0])
	}
	snapped := Snap(s.Law, x[0], x[0].Const(1)) // a proposal's −0.3 + 3 × 0.1 is its target's 0
	return unlessCollapsed(s.Law, s.Law.LogPDF(snapped))
}

// Product is independent vectors, end to end.
type Product []Joint

// Measures implements Joint.
func (p Product) Measures() (measures []Measure) {
	for _, part := range p {
		measures = append(measures, part.Measures()...)
	}
	return measures
}

// Uniforms implements Joint.
func (p Product) Uniforms() (count int) {
	for _, part := range p {
		count += part.Uniforms()
	}
	return count
}

// Draw implements Joint.
func (p Product) Draw(u []Uniform) (x []*program.Node) {
	for _, part := range p {
		count := part.Uniforms()
		x = append(x, part.Draw(u[:count])...)
		u = u[count:]
	}
	return x
}

// LogPDF implements Joint.
func (p Product) LogPDF(x []*program.Node) *program.Node {
	total := x[0].Const(0)
	for _, part := range p {
		length := len(part.Measures())
		total = total.AddLog(part.LogPDF(x[:length]))
		x = x[length:]
	}
	return total
}

// affineJoint shifts and scales a vector, element by element.
type affineJoint struct {
	Joint
	maps []affine // without a base
}

// AffineJoint applies to each component the map of a result of Affine or Divided, whose own base is ignored.
func AffineJoint(base Joint, maps []Law) Joint {
	a := affineJoint{Joint: base}
	for _, m := range maps {
		a.maps = append(a.maps, m.(affine))
	}
	return a
}

// moved maps a vector of the base to one of this law.
func (a affineJoint) moved(y []node) []node {
	x := make([]node, len(y))
	for i := range x {
		x[i] = a.maps[i].moved(y[i])
	}
	return x
}

func (a affineJoint) Draw(u []Uniform) []node { return a.moved(a.Joint.Draw(u)) }

func (a affineJoint) LogPDF(x []node) node {
	y := make([]node, len(x))
	logVolume := x[0].Const(0)
	for i, measure := range a.Measures() {
		y[i] = a.maps[i].standardized(x[i])
		if measure == Continuous {
			logVolume = logVolume.Add(a.maps[i].slope().Abs().Log())
		}
	}
	return a.Joint.LogPDF(y).Sub(logVolume)
}

// checkedJoint is NaN where its random parameters are not valid.
type checkedJoint struct {
	Joint
	valid node
}

func (c checkedJoint) LogPDF(x []node) node { return c.Joint.LogPDF(x).Where(c.valid, math.NaN()) }

func (c checkedJoint) Draw(u []Uniform) []node {
	x := c.Joint.Draw(u)
	for i := range x {
		x[i] = x[i].Where(c.valid, math.NaN())
	}
	return x
}

// jointMixture draws the whole vector from one part, which its first uniform picks.
type jointMixture struct {
	weights []node
	parts   []Joint
}

// MixJoints is the mixture family for parts that are vectors of one length.
func MixJoints(weights []*program.Node, parts []Joint) Built {
	a := &Args{graph: weights[0].Graph(), given: []Arg{{Vector: weights}}}
	m := jointMixture{weights: a.mixtureWeights(len(parts)), parts: parts}
	return a.finishJoint(m)
}

func (m jointMixture) Measures() []Measure {
	measures := m.parts[0].Measures()
	for _, part := range m.parts {
		if !slices.Equal(part.Measures(), measures) {
			return slices.Repeat([]Measure{Mixed}, len(measures))
		}
	}
	return measures
}

func (m jointMixture) Uniforms() (count int) {
	for _, part := range m.parts {
		count = max(count, 1+part.Uniforms())
	}
	return count
}

func (m jointMixture) Draw(u []Uniform) []node {
	// Every part is drawn, from the same uniforms.
	indices := make([]node, len(m.parts))
	draws := make([][]node, len(m.parts))
	for k, part := range m.parts {
		indices[k] = u[0].P.Const(float64(k + 1))
		draws[k] = part.Draw(u[1 : 1+part.Uniforms()])
	}

	chosen := newFinite(indices, m.weights).Quantile(u[0])
	x := make([]node, len(draws[0]))
	for i := range x {
		candidates := make([]node, len(draws))
		for k := range draws {
			candidates[k] = draws[k][i]
		}
		x[i] = program.Picker(candidates)(chosen)
	}
	return x
}

func (m jointMixture) LogPDF(x []node) node {
	return logWeightedSum(m.weights, func(k int) node { return m.parts[k].LogPDF(x) })
}
