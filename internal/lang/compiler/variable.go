package compiler

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// variable is what a binding holds besides its value when it is a random variable.
type variable struct {
	proposal *Definition
	drawnBy  value // the law that it is drawn from
	target   value // its own law
	uniforms int
	noise    int
	// unevenness is the sum of the log-weights that come with its uniforms.
	unevenness node
	free       Free // in a Free scope
	// source, if set, gives its uniforms.
	source func() law.Uniform
}

// draw maps fresh uniforms through the variable's proposal, or else its own law.
func (s *Scope) draw(b *binding) value {
	b.unevenness = s.graph.Const(0)
	if b.proposal == nil && isCertain(s.ownLaw(b)) { // no method draws, places or weighs it
		b.drawnBy = b.target
		return s.drawFrom(b, b.target)
	}
	v := s.coords.Variable(pending{s, b})
	b.free = v.Chart
	return shaped(shape(cmp.Or(b.drawnBy, b.target)), &v.Components)
}

type pending struct {
	*Scope
	b *binding
}

func flat(v value) []node             { return asVector(array(leaves(v)), source.Pos{}, "") }
func (p pending) Name() string        { return p.b.Name }
func (p pending) OwnLaw() law.Product { return asJoint(p.ownLaw(p.b), p.b.At, "") }
func (p pending) FromOwnLaw() []node  { return flat(p.drawFrom(p.b, p.ownLaw(p.b))) }
func (p pending) FromProposal() []node {
	p.b.drawnBy = p.samplingLaw(p.b)
	return flat(p.drawFrom(p.b, p.b.drawnBy))
}
func (p pending) Count() int               { return p.b.noise }
func (p pending) NextUniform() law.Uniform { return p.uniform(p.b) }

func (s *Scope) ownLaw(b *binding) value {
	if b.target == nil {
		own := s.lawOf(b.Definition, nil, "under [target]")
		if isCertain(own) {
			s.vetCertain(b)
		}
		b.target = own
	}
	return b.target
}

func (s *Scope) samplingLaw(b *binding) value {
	if b.proposal == nil {
		return s.ownLaw(b)
	}
	return s.lawOf(*b.proposal, s.tuned, "in a proposal")
}

func (s *Scope) drawFrom(b *binding, from value) value {
	s.charge(b.At)
	switch from := from.(type) {
	case array:
		drawn := make(array, len(from))
		for i, element := range from {
			drawn[i] = s.drawFrom(b, element)
		}
		return drawn
	case jointLaw:
		uniforms := make([]law.Uniform, from.Uniforms())
		for i := range uniforms {
			uniforms[i] = s.uniform(b)
		}
		return numbers(from.Draw(uniforms))
	}
	scalar := from.(scalarLaw).Law
	if point, certain := scalar.(law.Point); certain {
		return number{point.X}
	}
	return number{law.Draw(scalar, s.uniform(b))}
}

// uniform returns the variable's next input.
func (s *Scope) uniform(b *binding) law.Uniform {
	if b.source != nil {
		return b.source()
	}
	u, logWeight := s.coords.Uniform(s, b.Name, b.uniforms)
	if logWeight != nil {
		b.unevenness = b.unevenness.Add(logWeight)
	}
	b.uniforms++
	return u
}

// intervals returns the ranges of integration among the variable's own laws.
func (b *binding) intervals() (ranges []law.Interval) {
	for _, leaf := range leaves(b.target) {
		if interval, ok := asInterval(leaf); ok {
			ranges = append(ranges, interval)
		}
	}
	return ranges
}

func asInterval(v value) (interval law.Interval, ok bool) {
	if l, isScalar := v.(scalarLaw); isScalar {
		interval, ok = l.Law.(law.Interval)
	}
	return interval, ok
}

// logWeight returns the log of the variable's own density over the one that it is drawn from.
func (s *Scope) logWeight(b *binding) node {
	if b.run != nil {
		return b.run.read(b.run.logWeight)
	} else if b.proposal == nil {
		return s.plainLogWeight(b)
	}
	at := b.proposal.Root.Pos()
	target, proposal := asJoint(b.target, at, ""), asJoint(b.drawnBy, at, "a proposal")
	proposed := proposal.Measures()
	for i, own := range target.Measures() {
		switch {
		case own == law.Mixed || proposed[i] == law.Mixed:
			panic(source.Errorf(at, "%s cannot be weighted, because its law or its proposal has no density", b.Name).Fix(lawsWithoutDensity))
		case own != proposed[i]:
			panic(source.Errorf(at, "the proposal for %s is %s, but its own law is %s", b.Name, proposed[i], own).
				Fix("a density and a probability mass have no ratio; choose a %s proposal", own))
		}
	}
	s.traced(&b.trace, func() { s.checkHasDensity(b) })
	x := b.drawn().Components
	if len(target) != len(x) || len(proposal) != len(x) {
		return s.logRatio(b, target.LogPDF(x), proposal.LogPDF(x))
	}
	// Term by term, each component is done with as soon as it is drawn.
	total := s.graph.Const(0)
	for i := range x {
		s.charge(at)
		total = total.AddLog(s.logRatio(b, target[i].LogPDF(x[i:i+1]), proposal[i].LogPDF(x[i:i+1])))
	}
	return total
}

// checkHasDensity explains the NaN that a variable's own density is where a random parameter has made its law one point.
func (s *Scope) checkHasDensity(b *binding) {
	for _, leaf := range leaves(b.target) {
		scalar, ok := leaf.(scalarLaw)
		if !ok {
			continue
		}
		collapsed := law.Collapsed(scalar.Law)
		if collapsed != nil {
			s.check(collapsed.Not(), "the law of "+b.Name+" is a single point there, so it has no density for a weight or a Markov chain")
		}
	}
}

func (s *Scope) logRatio(b *binding, own, proposed node) node {
	if len(b.trace.checks) < maxChecks {
		s.traced(&b.trace, func() {
			s.check(own.Min(proposed).Less(own.Const(math.Inf(1))), "the draw has rounded onto a point where the density and the proposal's are both infinite")
		})
	}
	return own.SubLog(proposed)
}

// plainLogWeight returns the log-weight that plain sampling would give the variable's value.
func (s *Scope) plainLogWeight(b *binding) node {
	total := s.graph.Const(0)
	if ranges := b.intervals(); len(ranges) > 0 {
		x := b.drawn().Components
		for _, leaf := range leaves(b.target) {
			if interval, ok := asInterval(leaf); ok {
				total = total.AddLog(interval.LogWeight(x[0]))
			}
			x = x[size(leaf):]
		}
	}
	return total
}

// Cut is a point of a variable's range, with the probabilities of a draw at most and above it.
type Cut struct{ Lower, Upper float64 }

// Cuts locates points in the law that a scalar variable is drawn from.
func (s *Scope) Cuts(name string, points []float64, at source.Pos) (cuts []Cut, err error) {
	if err := s.Verify(name); err != nil {
		return nil, err
	}
	l, ok := s.names[name].drawnBy.(scalarLaw)
	if !ok {
		return nil, source.Errorf(at, "breaks cut a single number, but %s is a vector", name).Fix("give strata, a count, instead")
	}
	for _, point := range points {
		lower, fixedLower := l.Tail(law.AtMost, s.graph.Const(point)).Value()
		upper, fixedUpper := l.Tail(law.Above, s.graph.Const(point)).Value()
		if !fixedLower || !fixedUpper {
			return nil, source.Errorf(at, "the law of %s depends on other variables, so strata cut at fixed breaks have no fixed probability", name).
				Fix("give strata, a count, instead")
		}
		cuts = append(cuts, Cut{lower, upper})
	}
	return cuts, nil
}

// Drawn is a variable with the nodes of its components.
type Drawn struct {
	Name       string
	Components []node
	Vector     bool
	Process    *Process // nil for a variable of the target
}

func (b *binding) drawn() Drawn {
	d := Drawn{Name: b.Name}
	if b.run != nil {
		d.Process = b.run.Process
	}
	_, d.Vector = b.value.(array)
	for _, leaf := range leaves(b.value) {
		d.Components = append(d.Components, leaf.(number).Node)
	}
	return d
}

// IsVariable reports whether the model has a random variable of that name.
func (m Model) IsVariable(name string) bool {
	return slices.ContainsFunc(m.Variables, func(d Definition) bool { return d.Name == name })
}

// VariableNames lists the model's random variables.
func (m Model) VariableNames() []string {
	names := make([]string, len(m.Variables))
	for i, d := range m.Variables {
		names[i] = d.Name
	}
	return names
}

// RequireProposable is RequireVariable for a proposal, which may also name a draw of a process.
func (m Model) RequireProposable(name string, at source.Pos) error {
	if m.DrawOf(name) != nil {
		return nil
	} else if len(m.Processes) == 0 {
		return m.RequireVariable(name, at)
	} else if names := m.Proposable(); !slices.Contains(names, name) {
		return source.Errorf(at, "%s is neither a variable of the target nor a draw of a process", name).Fix("choose among %s", source.Join(names, "and")).Suggest(name, names)
	}
	return nil
}

// Proposable lists the names that a proposal may have.
func (m Model) Proposable() (names []string) {
	for _, d := range m.Variables {
		p, isProcess := d.Root.(*Process)
		if !isProcess {
			names = append(names, d.Name)
			continue
		}
		for _, draw := range p.Draw {
			names = append(names, draw.Name)
		}
	}
	return names
}

// RequireVariable returns an error at a place unless the model has a random variable of that name.
func (m Model) RequireVariable(name string, at source.Pos) error {
	m.Variables = m.Written(m.Variables)
	problem := source.Errorf(at, "%s is not a variable of the target", name)
	switch {
	case m.IsVariable(name):
		return nil
	case m.DrawOf(name) != nil || len(m.Variables) == 0:
		return problem.Fix("a process draws afresh in each step, so that only a proposal can name its draws; remove this")
	}
	return problem.Fix("choose among %s", source.Join(m.VariableNames(), "and")).Suggest(name, m.VariableNames())
}
