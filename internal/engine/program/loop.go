package program

import "slices"

// Loop is a recursion with random numbers of its own, such as a random walk or a queue. One pass of it, from its start
// to its stop, is a run, and each sample has its own. A run means this:
//
//	state := Start
//	count := 0
//	stop := Stopped
//	for stop is false and count != Steps {
//		count++
//		uniforms := fresh ones, which depend only on Seed and count (see loopstream.go)
//		state, stop = Next(state, count, uniforms), Stop(state, count, uniforms)
//	}
//
// All parts of the state change at once: every Next, and Stop too, is a formula of the state before the step.
//
// To build a walk that ends when it passes 10:
//
//	l := g.NewLoop()
//	part, x := l.Carry(g.Const(0))
//	l.Next[part] = x.Add(l.Uniform(salt))
//	l.Stop = l.Next[part].Greater(g.Const(10))
//	l.Seed = g.Input(0)
//	l.Steps = -1
//	l.MaxSteps = 1000
//	l.Close()
//	stepsTaken := l.Read(Reading{Part: Steps, After: Final})
//
// To the graph around it a loop is one operation with several results. Its arguments are the start and whatever its
// step uses from outside, and its results are readings of the state. Package schedule runs it on blocks, and trace.go
// runs it just as written above.
type Loop struct {
	// State has a parameter for each part of the state: its value before a step. Start has that part's first value, and
	// Next its value after the step. Carry adds to all three.
	State []*Node
	Start []*Node
	Next  []*Node
	// Count is the parameter for the step's number, from 1.
	Count *Node

	// Uniforms are the parameters that are drawn afresh in each step, and Salts has the number that names the stream of
	// each. Uniform adds to both.
	Uniforms []*Node
	Salts    []uint64
	// Seed is a uniform from which all those of a run are derived. Its mirror image 1 − u gives their mirror images.
	Seed *Node
	// Leading take the place of the first uniforms of a run, so that a method can choose those, by strata for example.
	Leading []*Node

	// Steps ends a run after so many steps, unless it is negative.
	Steps int64
	// Stopped, if not nil, is the condition on which a run takes no step at all.
	Stopped *Node
	// Stop, if not nil, is the condition on which a step is the last.
	Stop *Node
	// Where one of those two conditions is NaN, the run ends too. Its count is then NaN, and so are this many parts of
	// its state, from the first.
	NaNParts int

	// MaxSteps is more than any run should take. Overrun makes the error for one that does, from the first Shown parts
	// of its state.
	MaxSteps int64
	Shown    int
	Overrun  func(state []float64) error
	// Describe words a NaN or an infinity that has arisen in a step.
	Describe func(*Fault) string

	graph *Graph
	// captured and group are set by Close.
	captured []*Node
	group    *Node
	// readings has the meaning of each member of the group, by its index, and members is the way back.
	readings []Reading
	members  map[Reading]*Node
	// folded has the constants that Fold has found.
	folded map[Reading]*Node
}

// Reading is a result of a loop: one number of a run.
type Reading struct {
	// Part is an index of the state, or Steps.
	Part int
	// After is the number of steps after which it is read, or Final.
	After int64
	// Ends says that the reading is NaN if the run has stopped before then. Otherwise it is the run's last value.
	Ends bool
}

const (
	// Steps is the Part of a Reading that gives the number of steps taken.
	Steps = -1
	// Final is the After of a Reading that is taken when the run ends.
	Final = -1
)

// NewLoop returns a loop with no state yet.
func (g *Graph) NewLoop() *Loop {
	return &Loop{graph: g, Count: g.parameter(), members: map[Reading]*Node{}}
}

// Graph returns the graph that the loop is a part of.
func (l *Loop) Graph() *Graph { return l.graph }

// Carry adds a part to the state, and returns its index and its parameter. Unless its Next is changed, it stays as it
// starts.
func (l *Loop) Carry(start *Node) (part int, before *Node) {
	before = l.graph.parameter()
	l.State = append(l.State, before)
	l.Start = append(l.Start, start)
	l.Next = append(l.Next, before)
	return len(l.State) - 1, before
}

// Uniform returns a parameter that is a fresh uniform in each step. Different salts give independent ones.
func (l *Loop) Uniform(salt uint64) *Node {
	u := l.graph.parameter()
	l.Uniforms = append(l.Uniforms, u)
	l.Salts = append(l.Salts, salt)
	return u
}

// Close ends the building. What the step computes from outside values alone is computed once, outside.
func (l *Loop) Close() {
	outputs := slices.Clone(l.Next)
	if l.Stop != nil {
		outputs = append(outputs, l.Stop)
	}
	parameters := slices.Concat([]*Node{l.Count}, l.State, l.Uniforms)
	// Count is the loop's first node, so no older one depends on the loop.
	l.captured = captures(outputs, parameters, l.Count.id)

	if l.Seed == nil {
		l.Seed = l.graph.Const(0)
	}
	if l.Stopped == nil {
		l.Stopped = l.graph.Const(0)
	}
	op := &Op{Name: "loop", groupKind: loopGroup, loop: l}
	l.group = l.graph.newGroup(op, 0, l.Arguments())
}

// Captured returns the nodes from outside that a step uses, such as a random rate that is drawn once for each run.
func (l *Loop) Captured() []*Node { return l.captured }

// Arguments lists those of the loop as an operation: Seed, Stopped, Start, the captured nodes and Leading.
func (l *Loop) Arguments() []*Node {
	return slices.Concat([]*Node{l.Seed, l.Stopped}, l.Start, l.captured, l.Leading)
}

// LoopArguments are the values of a loop's arguments for a block, a column for each node.
type LoopArguments struct {
	Seed     []float64
	Stopped  []float64
	Start    [][]float64
	Captured [][]float64
	Leading  [][]float64
}

// SplitArguments names the columns of the nodes that Arguments lists.
func (l *Loop) SplitArguments(columns [][]float64) LoopArguments {
	const firstStart = 2
	firstCaptured := firstStart + len(l.Start)
	firstLeading := firstCaptured + len(l.captured)
	return LoopArguments{
		Seed:     columns[0],
		Stopped:  columns[1],
		Start:    columns[firstStart:firstCaptured],
		Captured: columns[firstCaptured:firstLeading],
		Leading:  columns[firstLeading:],
	}
}

// Read returns a result of a closed loop. Only those that a program uses are computed, with the parts of the state that
// they need.
func (l *Loop) Read(r Reading) *Node {
	if folded := l.folded[r]; folded != nil {
		return folded
	}
	if l.members[r] == nil {
		l.members[r] = l.group.newMember(len(l.readings))
		l.readings = append(l.readings, r)
	}
	return l.members[r]
}

// ReadingOf says which of the loop's results a node is, if any.
func (l *Loop) ReadingOf(x *Node) (Reading, bool) {
	if x.kind != MemberNode || x.Group() != l.group {
		return Reading{}, false
	}
	return l.readings[x.index], true
}

// Loop returns the loop that an operation runs, or nil.
func (op *Op) Loop() *Loop { return op.loop }

// isLoopResult reports whether x is a result of any loop.
func (x *Node) isLoopResult() bool { return x.kind == MemberNode && x.Group().op.loop != nil }

// Needed returns, in ascending order, the parts of the state that must be computed if some are wanted: those, the ones
// that Stop reads, and the ones that the Next of any of them reads.
func (l *Loop) Needed(wanted []int) []int {
	partOf := map[*Node]int{}
	for part, parameter := range l.State {
		partOf[parameter] = part
	}

	var pending []*Node
	if l.Stop != nil {
		pending = append(pending, l.Stop)
	}
	for _, part := range wanted {
		pending = append(pending, l.State[part])
	}

	var needed []int
	met := map[*Node]bool{}
	for len(pending) > 0 {
		node := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		olderThanLoop := node.id < l.Count.id
		if met[node] || olderThanLoop {
			continue
		}
		met[node] = true
		if part, isState := partOf[node]; isState {
			needed = append(needed, part)
			pending = append(pending, l.Next[part])
		}
		pending = append(pending, node.args...)
	}
	slices.Sort(needed)
	return needed
}

// maxFolded readings on the way are kept of a loop that is constant.
const maxFolded = 200_000

// Fold runs a closed loop in which nothing is random, so that Read gives constants for its final readings. It does so
// for the readings after each step only if onTheWay asks for them, and they are few. It leaves any other loop alone.
// The error is that of a run which has passed MaxSteps.
func (l *Loop) Fold(onTheWay bool) error {
	if len(l.Uniforms) > 0 || !AllConst(l.Arguments()...) {
		return nil
	}
	finalCount := 1 + len(l.State)
	var timedCount int64
	if onTheWay && l.Steps > 0 && l.Steps <= maxFolded/int64(finalCount) {
		timedCount = l.Steps
	}
	if len(l.folded) >= finalCount*int(1+timedCount) {
		return nil // an earlier call has folded them all
	}

	var readings []Reading
	for part := Steps; part < len(l.State); part++ {
		readings = append(readings, Reading{Part: part, After: Final})
		for after := int64(1); after <= timedCount; after++ {
			readings = append(readings, Reading{Part: part, After: after})
		}
	}
	l.folded = nil
	outputs := make([]*Node, len(readings))
	for i, r := range readings {
		outputs[i] = l.Read(r)
	}

	run := l.graph.backend.ForOneSample(outputs, nil)
	values, err := run(nil)
	l.folded = map[Reading]*Node{}
	for i, r := range readings {
		l.folded[r] = l.graph.Const(values[i])
	}
	return err
}
