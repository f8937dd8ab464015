package methods

import (
	"math"
	"slices"
	"sync"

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
	averagers []*averager
	geometry
	lanes int
	// inspection is compiled only if there is a failure to explain.
	inspection func() inspection

	workspaces sync.Pool
	trials     sync.Pool
}

// averager turns a program's outputs into one estimand's estimate. Its columns are its values (the estimand's first column,
// the controls, its further columns, perhaps the square) and, if it is normalized, the weight.
type averager struct {
	estimand  estimand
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

func (e *averager) weighted() bool { return e.logWeight != none }

func (e *averager) columns() int {
	if e.normalize {
		return len(e.values) + 1
	}
	return len(e.values)
}

func (e *averager) needs(variable string) bool { return slices.Contains(e.variables, variable) }

func (p *pipeline) heights() []float64 {
	heights := make([]float64, len(p.averagers))
	for i, e := range p.averagers {
		heights[i] = e.height
	}
	return heights
}

// boundOf returns h if a quantity is h times an indicator, whose mean lies between 0 and h. Over intervals, their length counts too.
func (d *problem) boundOf(q compiler.Quantity, weight compiler.Weight) float64 {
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

// Compile implements method.Method.
func (d *recipe) Compile() {
	for _, check := range d.checks {
		if check(); d.failed() {
			return
		}
	}
	p, scope := d.build()
	if p == nil {
		return
	}
	var axes []compiler.Coordinate
	if s, stratifies := d.source.(stratifier); stratifies {
		axes = s.axes(d, scope, p.program, func() *compiler.Scope {
			p, scope = d.build()
			return scope
		})
	}
	if d.failed() {
		return
	}
	p.geometry = geometry{axes: axes, cube: d.dimensions(scope, p.program)}
	p.connect(scope, p.geometry)
	p.inspection = sync.OnceValue(func() inspection { return d.inspect(p.geometry) })
	var settings []float64
	if d.learner != nil {
		if settings = d.learner.prepare(d, p); d.failed() {
			return
		}
	}
	p.calibrate(settings)
	d.warnOfIdleProposals(func(name string) bool {
		return slices.ContainsFunc(p.averagers, func(e *averager) bool { return e.needs(name) })
	})
	d.pipeline = p
}

// weighed is an estimand's first column, the controls and its further columns, with their weight.
type weighed struct {
	quantities []compiler.Quantity
	weight     compiler.Weight
	logRatio   *program.Node // the log-weight before any rejection
}

// weigh gives some quantities their weight. others are those that may have to share it.
func (d *problem) weigh(scope *compiler.Scope, quantities, others []compiler.Quantity) (w weighed, err error) {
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
	if w.quantities, w.logRatio = quantities, w.weight.Log; d.accept != nil {
		w.weight.Log = d.accept(scope, w.logRatio)
	}
	return w, nil
}

// needing returns a quantity that needs a variable, unless the variable has a fault.
func needing(scope *compiler.Scope, variable string) []compiler.Quantity {
	columns, _ := scope.Columns(compiler.Reference(variable)) // Weight reports the fault
	return columns[:min(1, len(columns))]
}

// evaluate compiles each integrand in a scope. It is nil if any has a fault, which goes to the log.
func (d *problem) evaluate(scope *compiler.Scope, log *source.Log) (all []weighed) {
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
	columns := make([][]compiler.Quantity, len(d.estimands))
	for i, e := range d.estimands {
		var err error
		columns[i], err = e.Columns(scope)
		log.Add(err)
	}
	if log.Errors() > before {
		return nil
	}
	others := slices.Concat(columns...)
	for _, own := range columns {
		w, err := d.weigh(scope, slices.Concat(own[:1], controls, own[1:]), others)
		if log.Add(err) {
			return nil
		}
		all = append(all, w)
	}
	return all
}

// laterScope returns a scope for use after loading, perhaps concurrently, which records no findings.
func (d *problem) laterScope(sampling compiler.Sampling) *compiler.Scope {
	model := d.Model
	model.Findings, model.Atoms = nil, nil
	return compiler.NewScope(model, sampling)
}

func (d *recipe) build() (*pipeline, *compiler.Scope) {
	scope, p := compiler.NewScope(d.Model, d.sampling), &pipeline{}
	var results outputs
	for i, w := range d.evaluate(scope, d.Log) {
		e := d.newAverager(w.quantities, w.weight, &results)
		e.estimand = d.estimands[i]
		// The variance of an indicator follows from its mean.
		_, indicator := w.quantities[0].Node.Indicator()
		if known := indicator && program.AllConst(w.weight.PlainLog); d.measuresPlain() && !known {
			e.square = len(e.values)
			e.values = append(e.values, results.add(w.quantities[0].Node.Square().Mul(w.weight.PlainLog.Exp())))
		}
		p.averagers = append(p.averagers, e)
	}
	if d.failed() || len(p.averagers) == 0 {
		return nil, nil
	}
	p.program = program.Compile(results...)
	p.lanes = p.program.Lanes()
	return p, scope
}

// measuresPlain reports whether the method should also estimate the variance
// of plain sampling, which may itself never meet a rare event. That takes a
// proposal for the problem as stated, and a plain method to speak for.
func (d *setup) measuresPlain() bool {
	alone := d.Others == 0 && d.name == "plain"
	return !alone && !d.joint && !d.restated && len(d.sampling.Proposal) > 0 && len(d.Model.Factors) == 0
}

func (d *recipe) newAverager(quantities []compiler.Quantity, weight compiler.Weight, results *outputs) *averager {
	e := &averager{logWeight: none, square: none, controls: d.controls, normalize: d.normalize, factor: stats.Widen(1)}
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
	if height, ok := quantities[0].Node.Indicator(); ok && d.accept != nil {
		e.height = e.factor.Times(height).Float()
	}
	return e
}

// volume is what turns an average under the normalized target into the quantity
// that the other methods estimate: the length of any intervals, unless there is a factor.
func (d *setup) volume(weight compiler.Weight) stats.Wide {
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
