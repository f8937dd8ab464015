package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Function is a formula of summaries, such as sd(x) / mean(x).
//
// Near the answer it moves as the mean of one integrand does, its influence function (Hampel 1974): Σ slope × column.
// That is its first column, so whatever serves a mean serves it. For a quantile it is the tail's indicator, and so tuning aims at the tail.
// The slopes and the terms' anchors come from a small trial beforehand; see package anchor. They decide how finely it is measured, not what is estimated.
type Function struct {
	definition compiler.Definition
	parts      []part
	formula    *schedule.Program // of the terms' values, or nil if it is its one term
	// neverNegative says that the form of the formula rules out a value under 0.
	neverNegative bool
	// anchors has the terms', any landmarks, and then a slope for each of their columns.
	anchors []float64
	width   int // the number of those columns
}

// part is a term with its places in the lists of all columns, anchors and sketches.
type part struct {
	term
	summary                  int // see compiler.Scope.SummariesOf
	column, anchor, sketch   int
	columnCount, anchorCount int
	low, high                float64 // see rangeOf
}

func newFunction(d compiler.Definition, p *schedule.Program, numbers []int, summaries []compiler.Summary) *Function {
	f, anchors, sketches := &Function{definition: d, formula: p}, 0, 0
	for i, s := range summaries {
		next := part{term: newTerm(s), summary: numbers[i], column: f.width, anchor: anchors, sketch: none}
		next.low, next.high = rangeOf(s)
		var ranks bool
		if next.columnCount, next.anchorCount, ranks = next.shape(); ranks {
			next.sketch, sketches = sketches, sketches+1
		}
		f.parts, f.width, anchors = append(f.parts, next), f.width+next.columnCount, anchors+next.anchorCount
	}
	f.anchors = slices.Repeat([]float64{math.NaN()}, anchors+f.width)
	return f
}

// Anchored returns the same function, measured from other anchors.
func (f *Function) Anchored(anchors []float64) *Function {
	anchored := *f
	anchored.anchors = anchors
	return &anchored
}

// Width counts the columns that it averages.
func (f *Function) Width() int { return 1 + f.width }

// Integrand implements Estimand.
func (f *Function) Integrand() compiler.Definition {
	d := f.definition
	d.Root = &compiler.Computed{Place: formula.Place{At: d.Root.Pos()}, Build: func(scope *compiler.Scope) (compiler.Quantity, error) {
		columns, err := f.Columns(scope)
		if err != nil {
			return compiler.Quantity{}, err
		}
		return columns[0], nil
	}}
	return d
}

// Columns implements Estimand.
func (f *Function) Columns(scope *compiler.Scope) ([]compiler.Quantity, error) {
	var averaged, ranked []compiler.Quantity
	for _, p := range f.parts {
		s, err := scope.Summary(p.summary)
		if err != nil {
			return nil, err
		}
		for j, column := range p.columns(s, f.anchors[p.anchor:][:p.anchorCount]) {
			if j < p.columnCount {
				averaged = append(averaged, s.Quantity(column))
			} else {
				ranked = append(ranked, s.Quantity(column))
			}
		}
	}
	// Until the slopes are known it is the first column, which for most terms aims at the target as a whole.
	influence := averaged[0].Node
	slopes := f.columnSlopes()
	if slices.ContainsFunc(slopes, usable) {
		first := slices.IndexFunc(slopes, usable)
		influence = averaged[first].Node.Times(slopes[first])
		for j, slope := range slopes {
			if j > first && slope != 0 {
				influence = influence.Add(averaged[j].Node.Times(slope))
			}
		}
	}
	return slices.Concat([]compiler.Quantity{compiler.Joined(influence, averaged)}, averaged, ranked), nil
}

// columnSlopes returns the slope of the influence function by each of the other columns.
func (f *Function) columnSlopes() []float64 { return f.anchors[len(f.anchors)-f.width:] }

func usable(slope float64) bool { return math.Abs(slope) > 0 }

// evidence returns a term's share of some sums, whose first mean is that of the influence function.
func (p part) evidence(sums *trial.Sums, index int) evidence {
	e := evidence{anchors: sums.Anchors[p.anchor:][:p.anchorCount], means: sums.Means[1+p.column:][:p.columnCount], hits: float64(sums.Hits[index]), leastDraws: 1}
	if p.sketch != none {
		e.cells = sums.Cells[p.sketch]
	}
	return e
}

// Combine implements Estimand.
func (f *Function) Combine(g Gathered) (Linear, *trial.Sums) {
	sums := &trial.Sums{Anchors: f.anchors, Means: make([]float64, len(g.Means))}
	for j, mean := range g.Means {
		sums.Means[j] = mean.Value.Float()
	}
	stdError := func(first int, gradient []float64) float64 {
		return g.Errors.SD(combination(g.Means[1+first:], gradient).Gradient).Float()
	}
	for _, p := range f.parts {
		sums.Hits = append(sums.Hits, g.Hits[1+p.column+p.lead()])
		if ranked, ok := p.term.(rankedTerm); ok {
			massError := func(gradient []float64) float64 { return stdError(p.column, gradient) }
			e := evidence{means: sums.Means[1+p.column:], stdError: massError}
			sums.Cells = append(sums.Cells, ranked.outline(e, g.Sketches[p.sketch], g))
		}
	}
	whole, readings := f.evaluate(sums, ofOneTrial, 1, stdError)
	for i, p := range f.parts {
		if p.sketch != none {
			sums.Hits[i] = int64(math.Round(readings[i].hits))
		}
	}
	l := combination(g.Means[1:], whole.gradient)
	l.Value, l.floor, l.stepped = stats.Widen(whole.value), whole.floor, whole.stepped
	l.termErrors = f.termErrors(readings, g)
	if !special.IsFinite(l.size.Float()) {
		l.size = stats.Wide{}
	}
	l.size = l.size.Add(l.Value.Abs())
	return l, sums
}

// combination returns Σ slope × mean.
func combination(means []Linear, slopes []float64) Linear {
	l := Linear{Gradient: make([]stats.Wide, len(means[0].Gradient))}
	for j, slope := range slopes {
		if slope != 0 {
			l.subtract(stats.Widen(-slope), means[j])
		}
	}
	return l
}

// errorOfColumns gives the standard error of a function of the means, from its gradient over the columns from number first on.
type errorOfColumns func(first int, gradient []float64) float64

// ofOneTrial suits errors that rest on all its draws.
var ofOneTrial = trial.Confidence{Critical: normalCritical}

// evaluate reads each term, and then the formula.
func (f *Function) evaluate(sums *trial.Sums, confidence trial.Confidence, leastDraws float64, stdError errorOfColumns) (whole reading, readings []reading) {
	values, errors := make([]float64, len(f.parts)), make([]float64, len(f.parts))
	for i, p := range f.parts {
		e := p.evidence(sums, i)
		e.Confidence, e.leastDraws = confidence, leastDraws
		e.lone = f.formula == nil
		e.stdError = func(gradient []float64) float64 { return stdError(p.column, gradient) }
		readings = append(readings, p.evaluate(e))
		if values[i] = readings[i].value; f.formula != nil {
			errors[i] = e.stdError(readings[i].gradient)
		}
	}
	value, slopes := f.differentiate(values, errors)
	whole.slopes = slopes
	whole.gradient = make([]float64, 0, f.width)
	if whole.hits, whole.value = math.Inf(1), value; !special.IsFinite(value) {
		whole.value = math.NaN()
	}
	for i, r := range readings {
		for _, slope := range r.gradient {
			whole.gradient = append(whole.gradient, slopes[i]*slope)
		}
		whole.floor, whole.stepped = special.Hypot(whole.floor, slopes[i]*r.floor), whole.stepped || r.stepped
		if r.hits < whole.hits {
			whole.hits, whole.rests = r.hits, r.rests
		}
	}
	if f.formula == nil {
		whole.low, whole.high = readings[0].low, readings[0].high
	} else if slices.ContainsFunc(readings, reading.mayJump) && !math.IsNaN(whole.value) {
		f.boundJumps(&whole, readings, slopes, confidence.Critical, stdError)
	}
	return whole, readings
}

// nudged is a schedule.Source. Lane 0 has the values, and lanes 2i + 1 and 2i + 2 move number i up and down by its step.
type nudged struct{ values, steps []float64 }

func (n nudged) Fill(slot int, dst []float64) {
	for lane := range dst {
		dst[lane] = n.values[slot]
	}
	dst[2*slot+1] += n.steps[slot]
	dst[2*slot+2] -= n.steps[slot]
}

// differentiate takes central differences, over a small part of each term's standard error. A step that is a power of two is added without rounding.
func (f *Function) differentiate(values, errors []float64) (value float64, slopes []float64) {
	if f.formula == nil {
		return values[0], []float64{1}
	}
	n := nudged{values, make([]float64, len(values))}
	for i, x := range values {
		size := max(known(errors[i])/64, math.Abs(x)*0x1p-40)
		if !(errors[i] > 0) {
			size = math.Abs(x) * 0x1p-20
		}
		_, exponent := math.Frexp(size)
		if n.steps[i] = math.Ldexp(1, exponent); size == 0 {
			n.steps[i] = 0x1p-20
		}
	}
	machine := f.formula.NewMachine(2*len(values) + 1)
	machine.Run(2*len(values)+1, n)
	results := machine.Output(0)
	for i, step := range n.steps {
		slopes = append(slopes, (results[2*i+1]-results[2*i+2])/(2*step))
	}
	return results[0], slopes
}

// Improve returns the anchors that some sums suggest, and whether those that they have will do. If they will, it suggests none unless asked to anyway.
func (f *Function) Improve(sums *trial.Sums, anyway bool) (anchors []float64, good bool) {
	good = true
	for i, p := range f.parts {
		own, fine := p.suggest(p.evidence(sums, i))
		anchors, good = append(anchors, own...), good && fine
	}
	if good && !anyway {
		return nil, true
	}
	whole, _ := f.evaluate(f.shifted(sums, anchors), ofOneTrial, 1, func(int, []float64) float64 { return math.NaN() })
	anchors = append(anchors, f.findLandmarks(sums)...)
	if slices.ContainsFunc(whole.gradient, usable) && !slices.ContainsFunc(whole.gradient, func(slope float64) bool { return !special.IsFinite(slope) }) {
		return append(anchors, whole.gradient...), good
	}
	// The draws show no slope, as at an atom or before the first hit. Any will do to aim by.
	slopes := make([]float64, f.width)
	for _, p := range f.parts {
		slopes[p.column+p.lead()] = 1
	}
	return append(anchors, slopes...), good
}

// shifted returns the sums as they would be from the terms' other anchors.
func (f *Function) shifted(sums *trial.Sums, anchors []float64) *trial.Sums {
	moved := &trial.Sums{Anchors: sums.Anchors, Means: slices.Clone(sums.Means), Hits: sums.Hits, Cells: sums.Cells}
	for i, p := range f.parts {
		p.shift(p.evidence(moved, i), anchors[p.anchor:][:p.anchorCount])
	}
	moved.Anchors = anchors
	return moved
}
