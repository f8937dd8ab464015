package methods

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// workspace is the memory in which one goroutine computes chunks. This file is
// the hot loop: nothing in it allocates.
type workspace struct {
	machine *program.Machine
	cursor  *points.Cursor
	*scratch
}

// scratch is the memory in which one goroutine adds blocks to tallies. Nothing here allocates.
type scratch struct {
	outputs *program.Machine
	weights []float64
	buffers [][]float64 // one for each column
	columns []stats.Column
	samples []stats.Moments // one for each averager
}

// newScratch returns one for blocks of a machine's outputs.
func newScratch(machine *program.Machine, lanes int, averagers []*averager) *scratch {
	w := &scratch{outputs: machine, weights: make([]float64, lanes)}
	for _, e := range averagers {
		w.samples = append(w.samples, stats.NewMoments(e.columns()))
		for len(w.buffers) < e.columns() {
			w.buffers = append(w.buffers, make([]float64, lanes))
		}
	}
	w.columns = make([]stats.Column, len(w.buffers))
	return w
}

// observe adds the machine's last block to the tally of averager number i, in a trial of so many points.
// It returns the lane of a value that is NaN or infinite, or −1, and which value that is, or −1 for the weight.
func (w *scratch) observe(i int, e *averager, t *tally, block points.Span, plan *points.Plan, total float64) (lane, value int) {
	share := block.Mass / float64(block.Units*plan.PointsPerUnit())
	if lane, value := w.weigh(e, t, share); lane != none {
		return lane, value
	}
	columns := w.columns[:e.columns()]
	e.inspect(columns, t, share*total)
	if plan.Antithetic {
		w.pair(columns, block)
	}
	w.accumulate(columns, &w.samples[i], t, block)
	return none, none
}

func (p *pipeline) workspace() *workspace {
	if w, ok := p.workspaces.Get().(*workspace); ok {
		return w
	}
	machine := p.program.NewMachine(p.lanes)
	return &workspace{machine, points.NewCursor(p.inputs), newScratch(machine, p.lanes, p.averagers)}
}

// chunk is a share of a trial that has its own streams, so that any worker can compute it.
type chunk struct {
	span    points.Span
	tallies []tally
	fault   *fault
	// kept holds, if keep is set, the first estimand's log-weights and then each one's values.
	keep bool
	kept [][]float64
}

// fault locates a value that is NaN or infinite.
type fault struct {
	block    points.Span
	lane     int
	estimand int
	value    int // which of its values, or none for its weight
}

func (p *pipeline) blockUnits(plan *points.Plan) int64 { return int64(p.lanes) / plan.PointsPerUnit() }

// compute only reads the trial.
func (t *trialRun) compute(c *chunk) {
	p, plan, key, w := t.pipeline, t.plan, t.key, t.workspace()
	defer p.workspaces.Put(w)
	resetAll(c.tallies, 0)
	for i := range c.tallies {
		c.tallies[i].follow(&t.totals[i].inspector)
	}
	c.fault = nil
	for j := range c.kept {
		c.kept[j] = c.kept[j][:0]
	}
	w.cursor.Start(plan, key, c.span)
	for block := range c.span.Split(p.blockUnits(plan)) {
		w.machine.Run(w.cursor.Advance(block), w.cursor)
		for i, e := range p.averagers {
			if lane, value := w.observe(i, e, &c.tallies[i], block, plan, t.points); lane != none {
				c.fault = &fault{block, lane, i, value}
				return
			}
		}
		if c.keep {
			c.retain(p.averagers, w.machine)
		}
	}
}

func (c *chunk) retain(estimands []*averager, machine *program.Machine) {
	if c.kept == nil {
		c.kept = make([][]float64, 1+len(estimands))
	}
	c.kept[0] = append(c.kept[0], machine.Output(estimands[0].logWeight)...)
	for i, e := range estimands {
		c.kept[1+i] = append(c.kept[1+i], machine.Output(e.values[0])...)
	}
}

// weigh fills the estimand's columns with weight × value, and counts hits and
// weights. share is the probability that each point stands for. It returns the
// lane of a fault, or none, and the value at fault.
func (w *scratch) weigh(e *averager, t *tally, share float64) (lane, value int) {
	var logWeights []float64
	var weights stats.Column
	if e.weighted() {
		logWeights = w.outputs.Output(e.logWeight)
		var squares float64
		if weights, squares, lane = exponentiate(w.weights[:len(logWeights)], logWeights); lane != none {
			return lane, none
		}
		scale := stats.Scaled(share, weights.Exponent)
		t.weights = t.weights.Add(scale.Times(weights.Sum))
		t.squares = t.squares.Add(scale.Mul(scale).Times(squares))
		if e.normalize {
			w.columns[len(e.values)] = weights
		}
	}
	for j, output := range e.values {
		values := w.outputs.Output(output)
		if w.columns[j], lane = product(w.buffers[j][:len(values)], values, e.centres[j], weights, logWeights, e.negligible); lane != none {
			if j != e.square {
				return lane, j
			}
			vec.Fill(w.buffers[j], math.NaN()) // the square overflowed, which spoils only its own column
			w.columns[j] = stats.Column{Values: w.buffers[j][:len(values)], Size: math.NaN(), Sum: math.NaN()}
		}
	}
	for j := range t.controlHits {
		t.controlHits[j] += int64(w.columns[1+j].NonZero)
	}
	if e.centres[0] != 0 {
		t.hits += int64(weights.NonZero)
	} else {
		t.hits += int64(w.columns[0].NonZero)
	}
	return none, none
}

// exponentiate turns log-weights into a column whose largest value is neither tiny nor huge.
func exponentiate(dst, logWeights []float64) (weights stats.Column, squares float64, faultyLane int) {
	heaviest := vec.Greatest(logWeights)
	if !(heaviest <= stats.MaxLog) {
		for lane, log := range logWeights {
			if !(log <= stats.MaxLog) {
				return weights, 0, lane
			}
		}
	}
	rest, exponent := stats.SplitLog(heaviest)
	if exponent != 0 {
		vec.Affine(dst, logWeights, -heaviest, 1)
		vec.Affine(dst, dst, rest, 1)
		logWeights = dst
	}
	vec.Exp(dst, logWeights)
	sum, squares, nonZero := vec.SumAndSquares(dst)
	return stats.Column{Values: dst, Exponent: exponent, Size: sum / float64(len(dst)), Sum: sum, NonZero: int(nonZero)}, squares, none
}

// product returns the column weight × (value − centre), scaled into the range
// that stats.Moments needs. Without weights it is the values themselves.
func product(dst, values []float64, centre float64, weights stats.Column, logWeights []float64, negligible float64) (column stats.Column, faultyLane int) {
	switch {
	case weights.Values != nil:
		sum, size, nonZero := vec.WeighAndSurvey(dst, weights.Values, values, centre)
		column = stats.Column{Values: dst, Exponent: weights.Exponent, Size: size / float64(len(dst)), Sum: sum, NonZero: int(nonZero)}
	case centre != 0:
		vec.Affine(dst, values, -centre, 1)
		column = stats.NewColumn(dst, 0)
	default:
		column = stats.NewColumn(values, 0)
	}
	switch {
	case column.Size > 0x1p-200 && column.Size < 0x1p200:
		return column, none
	case column.NonZero == 0 && (weights.Size == 0 || vec.CountNonZero(values) == 0): // true zeros, not underflow
		return column, none
	case column.Size > 0x1p-800 && column.Size < 0x1p800:
		_, exponent := math.Frexp(column.Size)
		vec.Affine(dst, column.Values, 0, math.Ldexp(1, -exponent))
		return stats.NewColumn(dst, column.Exponent+exponent), none
	}
	return carefulProduct(dst, values, centre, logWeights, negligible)
}

// carefulProduct is product for blocks with a NaN, an infinity or an underflow. It looks at each point alone.
func carefulProduct(dst, values []float64, centre float64, logWeights []float64, negligible float64) (column stats.Column, faultyLane int) {
	term := func(lane int) (product stats.Wide, sound bool) {
		log := 0.0
		if logWeights != nil {
			log = logWeights[lane]
		}
		if !special.IsFinite(values[lane]) || log < -stats.MaxLog {
			return stats.Wide{}, log <= max(negligible, -stats.MaxLog)
		}
		return stats.FromLog(log).Times(values[lane] - centre), true
	}
	var largest stats.Wide
	for lane := range values {
		product, sound := term(lane)
		if !sound {
			return column, lane
		}
		if largest.Less(product.Abs()) {
			largest = product.Abs()
		}
	}
	for lane := range dst {
		product, _ := term(lane)
		dst[lane] = product.Shift(-largest.Exponent()).Float()
	}
	return stats.NewColumn(dst, largest.Exponent()), none
}

// pair averages each point with its mirror image.
func (w *scratch) pair(columns []stats.Column, block points.Span) {
	for j := range columns {
		pairs := w.buffers[j][:block.Count]
		vec.Add(pairs, columns[j].Values, columns[j].Values[block.Count:])
		columns[j] = stats.Column{Values: pairs, Exponent: columns[j].Exponent - 1, Size: 2 * columns[j].Size, Sum: columns[j].Sum}
	}
}

// inspect notes the largest summands of a block whose points each count factor times as much as an average point.
func (e *averager) inspect(columns []stats.Column, t *tally, factor float64) {
	if e.height != 0 {
		return // an indicator has no tail
	}
	t.noteSummands(columns[0], factor)
	if e.normalize {
		t.noteWeights(columns[len(columns)-1], factor)
	}
}

// accumulate adds a block's columns to the tally.
func (w *scratch) accumulate(columns []stats.Column, sample *stats.Moments, t *tally, block points.Span) {
	switch strata := block.WholeStrata(); {
	case strata == 0:
		sample.Observe(columns, int(block.Count), w.buffers)
		t.extend(sample, block.Run)
	case block.Units == 1:
		// One point has no variance. The block's spread stands in for it, which serves only to fit controls.
		sample.Observe(columns, int(block.Count), w.buffers)
		t.closed.AddStrata(sample, block.Mass*float64(strata), 1)
	default:
		sample.Observe(columns, int(block.Units), w.buffers)
		t.closed.AddStrata(sample, block.Mass*float64(strata), strata)
		if block.Units <= thinStratum {
			t.addNoise(w.buffers[0][:block.Count], columns[0].Exponent, block.Run)
		}
	}
}
