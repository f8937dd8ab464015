package pipeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

const (
	// A pilot's step is computed in parts of at most maxPartPoints, or of maxPartValues numbers in all.
	maxPartPoints  = 8192
	leastPart      = 64
	partsPerWorker = 16 // between two merges
)

// PilotSupervision abandons the long runs of a process, which a poor start may bring.
var PilotSupervision = schedule.Supervision{Patience: 1 << 15}

// PilotSampler draws the independent points of a learner's pilot. The first integrand drives it.
type PilotSampler struct {
	method.Transform
	normalize bool
	HasMargin bool
	// unwarped says that the trial itself will not warp its points as the pilot does.
	unwarped bool
	columns  int
}

// The columns of a survey. The components that it was asked for follow.
const (
	logWeightColumn = iota
	ValueColumn
	MarginColumn
	UnevenColumn // the part of the log-weight that is a warp's
	ComponentColumns
)

// NewPilotSampler compiles one that also gives some components of the variables.
func (recipe *Recipe) NewPilotSampler(p *Pipeline, components []compiler.Coordinate) *PilotSampler {
	uniforms, _ := recipe.Sampling.Coordinates().(coords.Uniforms)
	uniforms.Weighted = true
	scope := recipe.LaterScope(recipe.Sampling.In(uniforms))
	first := recipe.Evaluate(scope, &source.Log{})[0]
	g, margin := first.Quantities[0].Node, scope.Margin(first.Quantities[0])
	s, results := &PilotSampler{normalize: recipe.Normalize, HasMargin: margin != nil, unwarped: recipe.inputs != weightedUniforms}, method.Outputs{first.Weight.Log, g, margin, first.Weight.Uneven}
	if !s.HasMargin {
		results[MarginColumn] = g
	}
	names := first.Weight.Names()
	for _, c := range components {
		results.Add(first.Weight.Variables[slices.Index(names, c.Variable)].Components[c.Index])
	}
	s.Transform, s.columns = method.NewTransform(scope, p.Geometry, results), len(results)
	return s
}

// Batch is some draws of a survey, with the memory to make them.
type Batch struct {
	*PilotSampler
	machine *schedule.Machine
	cursor  *points.Cursor
	Drawn   [][]float64 // by column
	// Shares is each draw's part of Σ|w·g|ᵖ, whose logarithm is logTotal.
	Shares   []float64
	LogTotal float64
	Hits     int
}

// NewBatch returns the memory for one goroutine.
func (s *PilotSampler) NewBatch() *Batch {
	return &Batch{PilotSampler: s, machine: s.Program.NewMachine(s.Program.Lanes()), cursor: points.NewCursor(s.Inputs), Drawn: make([][]float64, s.columns)}
}

// Draw computes a span of the plan. A point whose value or weight is not finite
// counts as 0 here, as does a very long run: a pilot enters no estimate, and the trial reports any that it meets itself.
func (b *Batch) Draw(plan *points.Plan, key rng.Key, span points.Span) {
	for j := range b.Drawn {
		b.Drawn[j] = b.Drawn[j][:0]
	}
	b.cursor.Start(plan, key, span)
	b.machine.Supervise(PilotSupervision)
	for block := range span.Split(int64(b.Program.Lanes())) {
		b.machine.Run(b.cursor.Advance(block), b.cursor)
		for j := range b.Drawn {
			b.Drawn[j] = append(b.Drawn[j], b.machine.Output(j)...)
		}
	}
	b.Hits = 0
	logWeights, values := b.Drawn[logWeightColumn], b.Drawn[ValueColumn]
	for i, log := range logWeights {
		if !(math.Abs(log) <= stats.MaxLog && special.IsFinite(values[i])) {
			logWeights[i], values[i] = math.Inf(-1), 0
		} else if values[i] != 0 {
			b.Hits++
		}
	}
}

// Weightless reports whether a draw counts for nothing.
func (b *Batch) Weightless(i int) bool { return math.IsInf(b.Drawn[logWeightColumn][i], -1) }

// Apportion sets the shares for a batch with hits: in proportion to |w·g|, or to its
// square if second is set. A ratio of weighted sums errs by w·(g − mean), so that
// takes the place of w·g, unless it is 0 throughout.
func (b *Batch) Apportion(second bool) {
	logWeights, values := b.Drawn[logWeightColumn], b.Drawn[ValueColumn]
	b.Shares = append(b.Shares[:0], values...)
	if b.normalize {
		b.Share(logWeights)
		// Measuring from the heaviest draw makes the deviations of a constant exactly 0.
		origin, mean := values[slices.Index(b.Shares, slices.Max(b.Shares))], 0.0
		for i, share := range b.Shares {
			mean += float64(share * (values[i] - origin))
		}
		if vec.Affine(b.Shares, values, -origin, 1); mean == 0 {
			copy(b.Shares, values)
		}
		vec.Affine(b.Shares, b.Shares, -mean, 1)
	}
	vec.Abs(b.Shares, b.Shares)
	vec.Log(b.Shares, b.Shares)
	if vec.AddLogs(b.Shares, b.Shares, logWeights); second {
		vec.Affine(b.Shares, b.Shares, 0, 2)
		if b.unwarped { // the warp's weight makes up for the placing of a point, and so counts only once
			vec.Sub(b.Shares, b.Shares, b.Drawn[UnevenColumn])
		}
	}
	b.Share(b.Shares)
}

// Share makes the shares proportional to the exponentials of some logarithms.
func (b *Batch) Share(logs []float64) {
	greatest := vec.Greatest(logs)
	vec.Affine(b.Shares, logs, -greatest, 1)
	vec.Exp(b.Shares, b.Shares)
	total := vec.Sum(b.Shares)
	vec.Affine(b.Shares, b.Shares, 0, 1/total)
	b.LogTotal = greatest + special.Log(total)
}

// InParts cuts count draws, from number start of the pilot on, into equal parts.
// It computes them on as many workers as are free, and merges them in order.
func InParts[T any](t *Trial, s *PilotSampler, start, count int64, compute func(points.Span) (T, error), merge func(T)) error {
	limit := max(leastPart, min(maxPartPoints, method.MaxPartValues/int64(s.columns), method.ChunkWork/int64(max(1, s.Program.Steps()))))
	parts := (count + limit - 1) / limit
	edge := func(part int64) int64 { return start + part*(count/parts) + min(part, count%parts) }
	run, wave := points.Run{Strata: 1, Units: math.MaxInt64, Mass: 1}, min(parts, int64(partsPerWorker*t.Team.Size()))
	found, faults := make([]T, wave), make([]error, wave)
	for first := int64(0); first < parts; first += wave {
		queued := int(min(wave, parts-first))
		t.Team.Each(queued, func(i int) {
			from, to := edge(first+int64(i)), edge(first+int64(i)+1)
			if faults[i] = t.Interrupted(); faults[i] == nil {
				found[i], faults[i] = compute(points.Span{Run: run, Start: from, Count: to - from})
				t.Team.Spent(to - from)
			}
		})
		for i := range queued {
			if err := cmp.Or(t.Interrupted(), faults[i]); err != nil {
				return err
			}
			merge(found[i])
		}
	}
	return nil
}
