package program

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file runs a loop on a block. All its lanes take each step together. When one stops, the last lane moves into its place,
// so the work follows the sum of the runs' lengths, and not the longest times their number.
//
// Uniform j of step k is SplitMix64's at the state key + salt[j] + k·γ, where the key is a hash of the lane's seed. So it has an address,
// and depends on no other lane, nor on how many steps or uniforms there are.

// Supervision says how a machine treats long runs. The zero value waits for all of them.
type Supervision struct {
	// Interrupted, if set, is asked now and then. Underway is told by how many runs' worth the work has advanced, and in the end to take that back.
	Interrupted func() error
	Underway    func(runs float64)
	// Patience, if above 0, abandons a run after so many steps, unless its length is fixed. Budget, if above 0, abandons all once they have taken so many operations.
	Patience, Budget int64
}

// Hurried is for searches, which are no part of an estimate.
var Hurried = Supervision{Patience: 1 << 17, Budget: 1 << 28}

// Supervise starts afresh, with no fault and nothing spent.
func (m *Machine) Supervise(s Supervision) {
	m.Supervision, m.Fault, m.Abandoned, m.spent = s, nil, 0, 0
}

// Spent counts the operations that its loops have taken on all lanes since then.
func (m *Machine) Spent() int64 { return m.spent }

const (
	golden = 0x9e3779b97f4a7c15
	// A run looks up from its work about every lookWork operations, and counts laneOverhead more lanes than it has, for the cost of starting an operation.
	lookWork, laneOverhead = 1 << 22, 16
	// After firstScout steps one lane is run alone to its end. If that never comes, it shows so far sooner than a block would.
	firstScout = 1 << 13
)

// runner is the memory in which one machine runs one loop.
type runner struct {
	*plan
	outer *Machine
	body  *Machine
	// args and results are the outer columns, from the first lane of the part in hand.
	args, results [][]float64
	origins       []int
	keys, masks   []uint64
	spare         [][]float64 // for the parts of the state whose next value is another input
	used          []bool      // by input
	step          int64
	taken         int // of the timed readings
	soloist       *soloist
}

func (m *Machine) runLoop(p *plan, columns [][]float64) {
	if m.runners[p] == nil {
		if m.runners == nil {
			m.runners = map[*plan]*runner{}
		}
		m.runners[p] = newRunner(p, m, min(m.lanes, p.body.Lanes()))
	}
	r, split := m.runners[p], len(columns)-len(p.readings)
	for from := 0; from < m.length; from += r.body.lanes {
		r.bind(columns[:split], columns[split:], from, min(m.length, from+r.body.lanes))
		r.run()
	}
}

func newRunner(p *plan, outer *Machine, lanes int) *runner {
	r := &runner{plan: p, outer: outer, body: p.body.NewMachine(lanes), origins: make([]int, lanes), keys: make([]uint64, vec.Padded(lanes)), masks: make([]uint64, vec.Padded(lanes)), spare: make([][]float64, len(p.parts))}
	r.used = make([]bool, 1+len(p.parts)+len(p.captured)+len(p.Uniforms))
	for _, input := range p.body.inputs {
		r.used[input] = true
	}
	for i := range p.parts {
		if from := int(p.body.outputs[i]); from != 1+i && from >= 1 && from <= len(p.parts) {
			r.spare[i] = make([]float64, lanes)
		}
		r.used[1+i] = true
	}
	return r
}

func (r *runner) bind(args, results [][]float64, from, to int) {
	r.args, r.results = r.args[:0], r.results[:0]
	for _, column := range args {
		r.args = append(r.args, column[from:to])
	}
	for _, column := range results {
		r.results = append(r.results, column[from:to])
	}
}

func (r *runner) register(input int) []float64 { return r.body.column(int32(input)) }

func (r *runner) start() {
	r.body.length, r.step, r.taken = len(r.args[0]), 0, 0
	for i, part := range r.parts {
		copy(r.register(1+i), r.args[2+part])
	}
	for j := range r.captured {
		copy(r.register(1+len(r.parts)+j), r.args[2+len(r.State)+j])
	}
	for input := 1; input <= len(r.parts)+len(r.captured); input++ {
		r.body.pad(int32(input), r.body.width())
	}
	for lane, u := range r.args[0] {
		r.origins[lane] = lane
		r.keys[lane], r.masks[lane] = addressOf(u)
	}
}

// addressOf hashes a run's seed. The seeds u and 1 − u share a key, and the mask of the greater has all its bits set, which mirrors its uniforms.
func addressOf(u float64) (key, mask uint64) {
	mask = -(math.Float64bits(choose(u > 0.5, -1, 1)) >> 63)
	z := math.Float64bits(choose(u > 0.5, 1-u, u)) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>32) * 0x94d049bb133111eb
	return z ^ z>>29, mask
}

func (r *runner) run() {
	r.start()
	r.record()
	stop := r.register(0) // the count is not yet needed
	copy(stop, r.args[1])
	r.retire(stop)
	lookAt, scoutAt, told := int64(0), int64(firstScout), 0.0
	for r.body.length > 0 && r.step != r.Steps {
		if r.outer.spent >= lookAt || r.step >= r.limit() {
			if lookAt = r.outer.spent + lookWork; !r.goesOn(&told, float64(len(r.args[0])-r.body.length)+float64(float64(r.body.length)*r.share())) {
				r.finish(true)
				break
			}
		}
		scouts := r.step >= scoutAt && r.Steps < 0 && r.outer.Patience == 0
		fewLeft := r.body.length <= r.solo.lanes && r.step >= r.firstSolo()
		if (scouts || fewLeft) && !r.graph.Literal {
			origins := r.origins[:r.body.length]
			scoutAt = max(4*r.step, 2*r.runAlone(slices.Index(origins, slices.Min(origins))), scoutAt)
			continue
		}
		r.advance()
		r.record()
		if r.outer.spent += int64((r.body.length + laneOverhead) * (1 + r.body.program.plainSteps)); r.Stop != nil {
			r.retire(r.body.Output(len(r.parts)))
		}
	}
	r.finish(false)
	r.untell(told)
}

// firstSolo is the step from which a run may go on alone: it has used up its leading uniforms, and is not likely to end at once.
func (r *runner) firstSolo() int64 { return max(8, int64(len(r.Leading))) }

// share is the part of a run that is done, as far as that is known.
func (r *runner) share() float64 { return max(0, float64(r.step)/float64(r.Steps)) }

func (r *runner) untell(told float64) {
	if told != 0 {
		r.outer.Underway(-told)
	}
}

func (r *runner) limit() int64 {
	if r.outer.Patience > 0 && r.Steps < 0 {
		return min(r.MaxSteps, r.outer.Patience)
	}
	return r.MaxSteps
}

// goesOn reports whether the runs may take more steps. done is the runs' worth of work so far, and told what it has reported of that.
func (r *runner) goesOn(told *float64, done float64) bool {
	m := r.outer
	switch {
	case m.Fault != nil:
	case m.Budget > 0 && m.spent > m.Budget, m.Patience > 0 && r.step >= r.limit():
		m.Abandoned += r.body.length
	case r.step >= r.MaxSteps:
		m.Fault = r.overrun()
	case r.step > 0 && m.Interrupted != nil && m.Interrupted() != nil:
		m.Fault = m.Interrupted()
	default:
		if done = float64(math.Floor(done*1024) / 1024); m.Underway != nil && r.step > 0 { // sums of such fractions are exact
			m.Underway(done - *told)
			*told = done
		}
		return true
	}
	return false
}

// overrun describes the first lane that is still going. A part of the state that nothing needs has not been computed, and is NaN.
func (r *runner) overrun() error {
	lane, state := slices.Index(r.origins[:r.body.length], slices.Min(r.origins[:r.body.length])), slices.Repeat([]float64{math.NaN()}, r.Shown)
	for i, part := range r.parts {
		if part < r.Shown {
			state[part] = r.register(1 + i)[lane]
		}
	}
	return r.Overrun(state)
}

// advance takes one step.
func (r *runner) advance() {
	width := r.body.width()
	if r.step++; r.used[0] {
		vec.Fill(r.body.span(0, width), float64(r.step))
	}
	first, leading := 1+len(r.parts)+len(r.captured), r.args[2+len(r.State)+len(r.captured):]
	for j, salt := range r.Salts {
		switch i := (r.step-1)*int64(len(r.Salts)) + int64(j); {
		case !r.used[first+j]:
		case i < int64(len(leading)):
			uniforms := r.register(first + j)
			for lane, origin := range r.origins[:len(uniforms)] {
				uniforms[lane] = leading[i][origin]
			}
			r.body.pad(int32(first+j), width)
		default:
			vec.SplitMix(r.body.span(int32(first+j), width), r.keys, r.masks, salt+uint64(r.step)*golden)
		}
	}
	r.body.Run(r.body.length, nil)
	for i, spare := range r.spare { // all parts change at once
		if spare != nil {
			copy(spare, r.body.Output(i))
		}
	}
	for i, next := range r.spare {
		if next == nil {
			next = r.body.Output(i)
		}
		copy(r.register(1+i), next)
	}
}

func (r *runner) value(reading Reading, lane int) float64 {
	if reading.Part == Steps {
		return float64(r.step)
	}
	return r.body.memory[(1+reading.Part)*r.body.stride+lane]
}

// record writes the readings of this step.
func (r *runner) record() {
	for ; r.taken < len(r.timed) && r.readings[r.timed[r.taken]].After == r.step; r.taken++ {
		i := r.timed[r.taken]
		for lane, origin := range r.origins[:r.body.length] {
			r.results[i][origin] = r.value(r.readings[i], lane)
		}
	}
}

// retire ends the runs at which a condition is 1 or NaN, and packs the others.
func (r *runner) retire(stop []float64) {
	for lane := 0; ; {
		if lane += vec.FirstNonZero(stop[lane:r.body.length]); lane == r.body.length {
			return
		}
		r.conclude(lane, math.IsNaN(stop[lane]), r.Spoilt)
		stop[lane] = stop[r.body.length-1]
		r.remove(lane)
	}
}

// remove moves the last lane into the place of one.
func (r *runner) remove(lane int) {
	last := r.body.length - 1
	for input := 1; input <= len(r.parts)+len(r.captured); input++ {
		r.body.memory[input*r.body.stride+lane] = r.body.memory[input*r.body.stride+last]
	}
	r.origins[lane], r.keys[lane], r.masks[lane], r.body.length = r.origins[last], r.keys[last], r.masks[last], last
}

// finish ends all the runs that are left.
func (r *runner) finish(abandoned bool) {
	for lane := range r.body.length {
		r.conclude(lane, abandoned, len(r.State))
	}
	r.body.length = 0
}

// conclude writes a lane's final readings, and those of the steps that it never takes. If it is spoilt, so many parts are NaN.
func (r *runner) conclude(lane int, spoilt bool, parts int) {
	for i, reading := range r.readings {
		switch result := &r.results[i][r.origins[lane]]; {
		case reading.After != Final && reading.After <= r.step:
		case reading.Ends || spoilt && (reading.Part == Steps || r.parts[reading.Part] < parts):
			*result = math.NaN()
		default:
			*result = r.value(reading, lane)
		}
	}
}
