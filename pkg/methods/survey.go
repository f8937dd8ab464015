package methods

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

const (
	// A pilot's step is computed in parts of at most maxPartPoints, or of maxPartValues numbers in all.
	maxPartPoints  = 8192
	maxPartValues  = 1 << 20
	leastPart      = 64
	partsPerWorker = 16 // between two merges
)

// survey draws the independent points of a learner's pilot. The first integrand drives it.
type survey struct {
	stage
	normalize bool
	hasMargin bool
	// unwarped says that the trial itself will not warp its points as the pilot does.
	unwarped bool
	columns  int
}

// The columns of a survey. The components that it was asked for follow.
const (
	logWeightColumn = iota
	valueColumn
	marginColumn
	unevenColumn // the part of the log-weight that is a warp's
	componentColumns
)

// newSurvey compiles one that also gives some components of the variables.
func (d *recipe) newSurvey(p *pipeline, components []compiler.Coordinate) *survey {
	sampling := d.sampling
	sampling.Uneven = true
	scope := d.laterScope(sampling)
	first := d.evaluate(scope, &source.Log{})[0]
	g, margin := first.quantities[0].Node, scope.Margin(first.quantities[0])
	s, results := &survey{normalize: d.normalize, hasMargin: margin != nil, unwarped: !d.sampling.Uneven}, outputs{first.weight.Log, g, margin, first.weight.Uneven}
	if !s.hasMargin {
		results[marginColumn] = g
	}
	names := first.weight.Names()
	for _, c := range components {
		results.add(first.weight.Variables[slices.Index(names, c.Variable)].Components[c.Index])
	}
	s.stage, s.columns = newStage(scope, p.geometry, results), len(results)
	return s
}

// batch is some draws of a survey, with the memory to make them.
type batch struct {
	*survey
	machine *program.Machine
	cursor  *points.Cursor
	drawn   [][]float64 // by column
	// shares is each draw's part of Σ|w·g|ᵖ, whose logarithm is logTotal.
	shares   []float64
	logTotal float64
	hits     int
}

func (s *survey) newBatch() *batch {
	return &batch{survey: s, machine: s.program.NewMachine(s.program.Lanes()), cursor: points.NewCursor(s.inputs), drawn: make([][]float64, s.columns)}
}

// draw computes a span of the plan. A point whose value or weight is not finite
// counts as 0 here: a pilot enters no estimate, and the trial reports any that it meets itself.
func (b *batch) draw(plan *points.Plan, key rng.Key, span points.Span) {
	for j := range b.drawn {
		b.drawn[j] = b.drawn[j][:0]
	}
	b.cursor.Start(plan, key, span)
	for block := range span.Split(int64(b.program.Lanes())) {
		b.machine.Run(b.cursor.Advance(block), b.cursor)
		for j := range b.drawn {
			b.drawn[j] = append(b.drawn[j], b.machine.Output(j)...)
		}
	}
	b.hits = 0
	logWeights, values := b.drawn[logWeightColumn], b.drawn[valueColumn]
	for i, log := range logWeights {
		if !(math.Abs(log) <= stats.MaxLog && special.IsFinite(values[i])) {
			logWeights[i], values[i] = math.Inf(-1), 0
		} else if values[i] != 0 {
			b.hits++
		}
	}
}

// apportion sets the shares for a batch with hits: in proportion to |w·g|, or to its
// square if second is set. A ratio of weighted sums errs by w·(g − mean), so that
// takes the place of w·g, unless it is 0 throughout.
func (b *batch) apportion(second bool) {
	logWeights, values := b.drawn[logWeightColumn], b.drawn[valueColumn]
	b.shares = append(b.shares[:0], values...)
	if b.normalize {
		b.share(logWeights)
		// Measuring from the heaviest draw makes the deviations of a constant exactly 0.
		origin, mean := values[slices.Index(b.shares, slices.Max(b.shares))], 0.0
		for i, share := range b.shares {
			mean += float64(share * (values[i] - origin))
		}
		if vec.Affine(b.shares, values, -origin, 1); mean == 0 {
			copy(b.shares, values)
		}
		vec.Affine(b.shares, b.shares, -mean, 1)
	}
	vec.Abs(b.shares, b.shares)
	vec.Log(b.shares, b.shares)
	if vec.AddLogs(b.shares, b.shares, logWeights); second {
		vec.Affine(b.shares, b.shares, 0, 2)
		if b.unwarped { // the warp's weight makes up for the placing of a point, and so counts only once
			vec.Sub(b.shares, b.shares, b.drawn[unevenColumn])
		}
	}
	b.share(b.shares)
}

// share makes the shares proportional to the exponentials of some logarithms.
func (b *batch) share(logs []float64) {
	greatest := vec.Greatest(logs)
	vec.Affine(b.shares, logs, -greatest, 1)
	vec.Exp(b.shares, b.shares)
	total := vec.Sum(b.shares)
	vec.Affine(b.shares, b.shares, 0, 1/total)
	b.logTotal = greatest + special.Log(total)
}

// inParts cuts count draws, from number start of the pilot on, into equal parts.
// It computes them on as many workers as are free, and merges them in order.
func inParts[T any](t *trialRun, s *survey, start, count int64, compute func(points.Span) (T, error), merge func(T)) error {
	limit := max(leastPart, min(maxPartPoints, maxPartValues/int64(s.columns), chunkWork/int64(max(1, s.program.Steps()))))
	parts := (count + limit - 1) / limit
	edge := func(part int64) int64 { return start + part*(count/parts) + min(part, count%parts) }
	run, wave := points.Run{Strata: 1, Units: math.MaxInt64, Mass: 1}, min(parts, int64(partsPerWorker*t.Team.Size()))
	found, faults := make([]T, wave), make([]error, wave)
	for first := int64(0); first < parts; first += wave {
		queued := int(min(wave, parts-first))
		t.Team.Each(queued, func(i int) {
			from, to := edge(first+int64(i)), edge(first+int64(i)+1)
			if faults[i] = t.interrupted(); faults[i] == nil {
				found[i], faults[i] = compute(points.Span{Run: run, Start: from, Count: to - from})
				t.Team.Spent(to - from)
			}
		})
		for i := range queued {
			if err := cmp.Or(t.interrupted(), faults[i]); err != nil {
				return err
			}
			merge(found[i])
		}
	}
	return nil
}
