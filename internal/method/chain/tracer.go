package chain

import (
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/pkg/results"
)

// tracer makes the trace of one chain as that runs. It only reads the states, and so changes no trial.
type tracer struct {
	figure *figure
	member *member
	// evaluator computes the traced integrands. It is nil if there are none.
	evaluator *method.Evaluator

	// lines has one for each traced quantity, and nextPoint is the first evaluation that may add to them.
	lines     [][]results.Point
	nextPoint int64
	// settled has, for the first chain, each quantity's values after the burn-in.
	settled [][]float64
}

// follow has a tracer see a chain's states, before its own visitor does.
func (f *figure) follow(m *member) *tracer {
	t := &tracer{
		figure:  f,
		member:  m,
		lines:   make([][]results.Point, len(f.traced.labels)),
		settled: make([][]float64, len(f.traced.labels)),
	}
	if integrands := f.traced.integrands.Program; integrands != nil {
		t.evaluator = method.NewEvaluator(integrands, min(f.spanLength(), integrands.Lanes()))
	}

	ownVisit := m.visit
	m.visit = func(first, span int64, states [][]float64) error {
		if first < f.end(m) {
			t.add(first, span, states)
		}
		return ownVisit(first, span, states)
	}
	return t
}

// add takes the states of one span of evaluations.
func (t *tracer) add(first, span int64, states [][]float64) {
	spacing := max(1, t.figure.shown/tracePoints)
	count := len(states[0])
	firstSettled := count
	var picked []int
	var evaluations []int64
	for i := range count {
		// Draws that come unevenly are spread evenly over their span.
		evaluation := first + int64(i)*span/int64(count)
		if evaluation >= t.nextPoint {
			picked = append(picked, i)
			evaluations = append(evaluations, evaluation)
			t.nextPoint = evaluation + spacing
		}
		if evaluation >= t.member.BurnIn {
			firstSettled = min(firstSettled, i)
		}
	}
	if picked != nil {
		t.extendLines(evaluations, t.valuesAt(statesAt(states, picked)))
	}

	end := min(count, firstSettled+maxShownLength-len(t.settled[0]))
	if t.member.replicate == 0 && firstSettled < end {
		for j, values := range t.valuesAt(method.Clip(nil, states, int64(firstSettled), int64(end))) {
			t.settled[j] = append(t.settled[j], values...)
		}
	}
}

// statesAt copies those with some indices.
func statesAt(states [][]float64, indices []int) [][]float64 {
	copied := method.Grid(len(states), len(indices))
	for j, column := range states {
		for k, i := range indices {
			copied[j][k] = column[i]
		}
	}
	return copied
}

// valuesAt returns a column for each traced quantity.
func (t *tracer) valuesAt(states [][]float64) [][]float64 {
	traced := &t.figure.traced
	var integrands [][]float64
	if t.evaluator != nil {
		integrands = method.Grid(traced.integrands.Program.Outputs(), len(states[0]))
		t.evaluator.Bind(traced.integrands, states, nil)
		t.evaluator.Into(integrands...)
	}

	columns := make([][]float64, len(traced.places))
	for j, place := range traced.places {
		if place.isIntegrand {
			columns[j] = integrands[place.index]
		} else {
			columns[j] = states[place.index]
		}
	}
	return columns
}

// extendLines leaves out what is not finite, as an integrand may be during the burn-in.
func (t *tracer) extendLines(evaluations []int64, columns [][]float64) {
	for j, values := range columns {
		for k, value := range values {
			if special.IsFinite(value) {
				t.lines[j] = append(t.lines[j], results.Point{X: float64(evaluations[k] + 1), Y: value})
			}
		}
	}
}

// finish gives the figure the trace, once the chain has ended.
func (t *tracer) finish() {
	done := &trace{lines: t.lines, burnIn: t.member.BurnIn}
	if len(t.settled[0]) >= leastKept {
		done.shown = chooseShown(t.settled)
		var labels []string
		var values [][]float64
		for _, j := range done.shown {
			labels = append(labels, t.figure.traced.labels[j])
			values = append(values, t.settled[j])
		}
		done.autocorrelations = correlograms(labels, values)
	}
	t.figure.mutex.Lock()
	defer t.figure.mutex.Unlock()
	t.figure.traces[t.member.key] = done
}
