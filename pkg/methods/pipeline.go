package methods

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// pipeline is a compiled method: one program that turns uniforms into the
// log-weight and the values of every integrand.
type pipeline struct {
	stage
	estimands []*estimand
	geometry
	lanes int
	// inspection is compiled only if there is a failure to explain.
	inspection func() inspection

	workspaces sync.Pool
	trials     sync.Pool
}

// estimand is one integrand with all that its estimate needs. Its columns are
// its values (the integrand, the controls, perhaps the square) and, if it is
// normalized, the weight.
type estimand struct {
	logWeight int   // an output of the program, or none
	values    []int // outputs
	controls  []controlVariate
	square    int // the column that measures plain sampling's mean square, or none
	normalize bool
	// factor is a constant that multiplies the estimate, such as an interval's length.
	factor    stats.Wide
	height    float64 // see trial.Job.Heights
	bound     float64 // see trial.Job.Bounds
	variables []string

	// centres are subtracted from the values before they are weighted, and
	// negligible is a log-weight too small to count. See calibrate.
	centres    []float64
	negligible float64
}

const none = -1

func (e *estimand) weighted() bool { return e.logWeight != none }

func (e *estimand) columns() int {
	if e.normalize {
		return len(e.values) + 1
	}
	return len(e.values)
}

func (e *estimand) needs(variable string) bool { return slices.Contains(e.variables, variable) }

func (p *pipeline) heights() []float64 {
	heights := make([]float64, len(p.estimands))
	for i, e := range p.estimands {
		heights[i] = e.height
	}
	return heights
}

// boundOf returns h if a quantity is h times an indicator, whose mean lies between 0 and h. Over intervals, their length counts too.
func (d *design) boundOf(q compiler.Quantity, weight compiler.Weight) float64 {
	height, indicator := q.Node.Indicator()
	logVolume, fixed := weight.LogVolume.Value()
	switch {
	case indicator && len(d.Model.Factors) > 0:
		return height
	case indicator && fixed && special.IsFinite(logVolume):
		return stats.FromLog(logVolume).Times(height).Float()
	}
	return 0
}

// outputs numbers the nodes that a program is to give.
type outputs []*program.Node

func (o *outputs) add(node *program.Node) int {
	*o = append(*o, node)
	return len(*o) - 1
}

// compile builds the pipeline, or logs why it cannot.
func (d *design) compile() *pipeline {
	p, scope := d.build()
	if p == nil {
		return nil
	}
	var axes []compiler.Coordinate
	if s := d.strata; s != nil {
		if axes = d.chooseAxes(scope, p.program); s.breaks != nil && !d.failed() {
			d.sampling.ExactTail = s.by[0] // known only now, if it is the default
			p, scope = d.build()
			d.Log.Add(s.locateBreaks(scope))
		}
	}
	if d.failed() {
		return nil
	}
	p.geometry = geometry{axes, d.dimensions(scope, p.program)}
	p.connect(scope, p.geometry)
	p.inspection = sync.OnceValue(func() inspection { return d.inspect(p.geometry) })
	var settings []float64
	if d.learner != nil {
		if settings = d.learner.prepare(d, p); d.failed() {
			return nil
		}
	}
	p.calibrate(settings)
	d.warnOfIdleProposals(func(name string) bool {
		return slices.ContainsFunc(p.estimands, func(e *estimand) bool { return e.needs(name) })
	})
	d.pipeline = p
	return p
}

// weighed is an integrand, followed by the controls, with their weight.
type weighed struct {
	quantities []compiler.Quantity
	weight     compiler.Weight
	logRatio   *program.Node // the log-weight before any rejection
}

// weigh gives some quantities their weight. others are those that may have to share it.
func (d *design) weigh(scope *compiler.Scope, quantities, others []compiler.Quantity) (w weighed, err error) {
	covered := quantities
	if d.joint {
		covered = slices.Concat(quantities, others)
		for _, proposal := range d.sampling.Proposal {
			covered = append(covered, needing(scope, proposal.Name)...)
		}
	}
	if w.weight, err = scope.Weight(covered...); err != nil {
		return w, err
	}
	if w.quantities, w.logRatio = quantities, w.weight.Log; d.rejects {
		w.weight.Log = logAcceptance(scope, w.logRatio)
	}
	return w, nil
}

// needing returns a quantity that needs a variable, unless the variable has a fault.
func needing(scope *compiler.Scope, variable string) []compiler.Quantity {
	columns, _ := scope.Columns(compiler.Reference(variable)) // Weight reports the fault
	return columns[:min(1, len(columns))]
}

// evaluate compiles each integrand in a scope. It is nil if any has a fault, which goes to the log.
func (d *design) evaluate(scope *compiler.Scope, log *source.Log) (all []weighed) {
	before := log.Errors()
	if _, err := scope.Weight(); log.Add(err) && len(d.sampling.Proposal) > 0 {
		return nil // a proposal of the wrong shape would make the integrands look wrong
	}
	var controls []compiler.Quantity
	for _, c := range d.controls {
		q, err := scope.Quantity(c.formula, "the control")
		log.Add(err)
		controls = append(controls, q)
	}
	integrands := make([]compiler.Quantity, len(d.Integrands))
	for i, integrand := range d.Integrands {
		var err error
		integrands[i], err = scope.Quantity(integrand.Formula, "the integrand")
		log.Add(err)
	}
	if log.Errors() > before {
		return nil
	}
	for _, q := range integrands {
		w, err := d.weigh(scope, append([]compiler.Quantity{q}, controls...), integrands)
		if log.Add(err) {
			return nil
		}
		all = append(all, w)
	}
	return all
}

// laterScope returns a scope for use after loading, perhaps concurrently, which records no findings.
func (d *design) laterScope(sampling compiler.Sampling) *compiler.Scope {
	model := d.Model
	model.Findings, model.Atoms = nil, nil
	return compiler.NewScope(model, sampling)
}

func (d *design) build() (*pipeline, *compiler.Scope) {
	scope, p := compiler.NewScope(d.Model, d.sampling), &pipeline{}
	var results outputs
	for _, w := range d.evaluate(scope, d.Log) {
		e := d.newEstimand(w.quantities, w.weight, &results)
		// The variance of an indicator follows from its mean.
		_, indicator := w.quantities[0].Node.Indicator()
		if known := indicator && program.AllConst(w.weight.PlainLog); d.measuresPlain() && !known {
			e.square = len(e.values)
			e.values = append(e.values, results.add(w.quantities[0].Node.Square().Mul(w.weight.PlainLog.Exp())))
		}
		p.estimands = append(p.estimands, e)
	}
	if d.failed() || len(p.estimands) == 0 {
		return nil, nil
	}
	p.program = program.Compile(results...)
	p.lanes = p.program.Lanes()
	return p, scope
}

// measuresPlain reports whether the method should also estimate the variance
// of plain sampling, which may itself never meet a rare event. That takes a
// proposal for the problem as stated, and a plain method to speak for.
func (d *design) measuresPlain() bool {
	alone := d.Others == 0 && d.name == plain.Name
	return !alone && !d.joint && !d.restated && len(d.sampling.Proposal) > 0 && len(d.Model.Factors) == 0
}

func (d *design) newEstimand(quantities []compiler.Quantity, weight compiler.Weight, results *outputs) *estimand {
	e := &estimand{logWeight: none, square: none, controls: d.controls, normalize: d.normalize, factor: stats.Widen(1)}
	for _, q := range quantities {
		e.values = append(e.values, results.add(q.Node))
	}
	e.variables, e.bound = weight.Names(), d.boundOf(quantities[0], weight)
	if log, constant := weight.Log.Value(); constant && special.IsFinite(log) && !e.normalize {
		e.factor = stats.FromLog(log)
		if height, ok := quantities[0].Node.Indicator(); ok {
			e.height = e.factor.Times(height).Float()
		}
		return e
	}
	e.logWeight = results.add(weight.Log)
	if e.normalize {
		e.factor = d.volume(weight)
	}
	if height, ok := quantities[0].Node.Indicator(); ok && d.rejects {
		e.height = e.factor.Times(height).Float()
	}
	return e
}

// volume is what turns an average under the normalized target into the quantity
// that the other methods estimate: the length of any intervals, unless there is a factor.
func (d *design) volume(weight compiler.Weight) stats.Wide {
	if len(d.Model.Factors) > 0 {
		return stats.Widen(1)
	}
	logVolume, constant := weight.LogVolume.Value()
	if !constant || math.IsInf(logVolume, 0) {
		d.Log.Add(source.Errorf(d.at, "%s would estimate an average, not this integral, whose range has no fixed, finite size", d.name).
			Fix(`use kind = "importance"`))
	}
	return stats.FromLog(logVolume)
}

// chooseAxes returns the uniform to stratify for each variable: the first of its own that the program reads.
func (d *design) chooseAxes(scope *compiler.Scope, p *program.Program) (axes []compiler.Coordinate) {
	first := map[string]compiler.Coordinate{}
	for _, input := range slices.Backward(p.Inputs()) {
		if c := scope.Coordinate(input); c.Role == points.Uniform {
			first[c.Variable] = c
		}
	}
	s := d.strata
	if len(s.by) == 0 {
		names := d.Model.VariableNames()
		s.by = names[max(0, slices.IndexFunc(names, func(name string) bool { return first[name].Variable != "" })):][:1]
	}
	for _, name := range s.by {
		axis, read := first[name]
		if !read && len(first) > 0 {
			d.Log.Add(source.Errorf(s.byAt, "stratifying %s would change nothing, because the integrand does not use it", name).
				Fix("stratify a variable that the integrand uses"))
		}
		axes = append(axes, axis)
	}
	return axes
}
