package schedule

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// seeds is a Source with one input.
type seeds []float64

func (s seeds) Fill(_ int, dst []float64) { copy(dst, s) }

// walk builds a loop whose step uses every operation that a single lane does in place. It stops at random.
func walk(steps int64) *Program {
	g := NewGraph()
	seed := g.Input(0)
	scale := seed.Min(seed.Neg().Plus(1)).Plus(0.5)
	l := g.NewLoop()
	u := l.Uniform(1)
	v := l.Uniform(2)
	i, x := l.Carry(g.Const(0))
	j, y := l.Carry(scale)
	k, z := l.Carry(g.Const(1))
	moved := x.Mul(scale).Add(u.Log()).Sub(v.Times(3).Plus(-2)).Max(y.Neg()).Min(y.Abs().Plus(2))
	low := moved.Less(y).And(u.LessEqual(v).Or(x.Equal(y).Not()))
	l.Next[i] = low.Select(moved, x.Sub(y).Square().Times(0.01).Plus(0.25))
	l.Next[j] = x.Div(l.Count).Exp().Add(z.Times(0.1))
	l.Next[k] = x
	l.Seed = seed
	l.Steps = steps
	l.Stop = u.Less(g.Const(0.01))
	l.MaxSteps = 1000_000
	l.Close()
	return Compile(l.Read(program.Reading{Part: i, After: program.Final}), l.Read(program.Reading{Part: j, After: 40}),
		l.Read(program.Reading{Part: k, After: 60, Ends: true}),
		l.Read(program.Reading{Part: program.Steps, After: program.Final}))
}

func someSeeds(count int) (all seeds) {
	r := rand.New(rand.NewPCG(1, 2))
	for range count {
		all = append(all, r.Float64())
	}
	return all
}

// Alone, a run takes the path for single numbers from its ninth step on. In a block it is moved from lane to lane.
func TestARunDoesNotDependOnItsNeighbours(t *testing.T) {
	for _, steps := range []int64{-1, 300} {
		p := walk(steps)
		all := someSeeds(500)
		block := p.NewMachine(len(all))
		alone := p.NewMachine(1)
		block.Run(len(all), all)
		for lane := range all {
			alone.Run(1, all[lane:])
			for j := range p.Outputs() {
				a := block.Output(j)[lane]
				b := alone.Output(j)[0]
				if !sameBits(a, b) {
					t.Fatalf("output %d of lane %d is %v in a block, and %v alone", j, lane, a, b)
				}
			}
			ended := block.Output(3)[lane] < 60
			if ended != math.IsNaN(block.Output(2)[lane]) {
				t.Fatalf("lane %d takes %v steps, and reads %v after 60", lane, block.Output(3)[lane],
					block.Output(2)[lane])
			}
		}
	}
}

// The steps are geometric, with mean 100 and a standard deviation just under that.
func TestTheWorkFollowsTheMeanLength(t *testing.T) {
	p := walk(-1)
	all := someSeeds(1024)
	m := p.NewMachine(len(all))
	m.Run(len(all), all)
	total := 0.0
	for _, steps := range m.Output(3) {
		total += steps
	}
	if math.Abs(total/1024-100) > 4.5*100/32 {
		t.Errorf("a run takes %v steps on average", total/1024)
	}
	// The longest of so many runs is about seven times the mean.
	each := float64(p.Steps()) / guessedSteps
	if float64(m.Spent()) > 2*each*total {
		t.Errorf("%v steps of %v operations have cost %d", total, each, m.Spent())
	}
}

func TestALongRunObeysItsSupervision(t *testing.T) {
	g := NewGraph()
	seed := g.Input(0)
	l := g.NewLoop()
	u := l.Uniform(1)
	i, x := l.Carry(g.Const(0))
	overrun := errors.New("overrun")
	l.Next[i] = x.Add(u)
	l.Seed = seed
	l.Steps = 3_000_000
	l.MaxSteps = 4_000_000
	l.Overrun = func([]float64) error { return overrun }
	l.Close()
	m := Compile(l.Read(program.Reading{Part: i, After: program.Final})).NewMachine(1)
	halt := errors.New("halt")
	told := 0.0
	most := 0.0
	m.Underway = func(runs float64) {
		most = max(most, told+runs)
		told += runs
	}
	m.Run(1, seeds{0.3})
	const (
		sumMean = 1.5e6 // of 3,000,000 uniforms
		sumSD   = 500   // √(3,000,000 / 12)
	)
	progressIsOff := told != 0 || most < 0.5 || most > 1
	sumIsOff := math.Abs(m.Output(0)[0]-sumMean) > 4.5*sumSD
	if progressIsOff || sumIsOff {
		t.Errorf("the sum is %v; its progress reached %v, and ended at %v", m.Output(0)[0], most, told)
	}
	m.Supervise(Supervision{Interrupted: func() error { return halt }})
	m.Run(1, seeds{0.3})
	if !errors.Is(m.Fault, halt) || !math.IsNaN(m.Output(0)[0]) {
		t.Errorf("interrupted, it gives %v, %v", m.Output(0)[0], m.Fault)
	}
	l.Steps = -1
	m.Supervise(Supervision{StepLimit: 100})
	m.Run(1, seeds{0.3})
	if m.Fault != nil || m.Abandoned != 1 || !math.IsNaN(m.Output(0)[0]) {
		t.Errorf("impatient, it gives %v, %v", m.Output(0)[0], m.Fault)
	}
	m.Supervise(Supervision{})
	m.Run(1, seeds{0.3})
	if !errors.Is(m.Fault, overrun) {
		t.Errorf("endless, it gives %v", m.Fault)
	}
}

// A next state may take the register of its last only if nothing still reads that. Three parts and five formulas give
// every way in which a step can copy, share, swap or keep them.
func TestAllPartsOfTheStateChangeAtOnce(t *testing.T) {
	const (
		parts = 3
		steps = 12 // so that a single run ends as a lone lane
		lanes = 40
	)
	formulas := []struct {
		build   func(state []node) node
		compute func(state [parts]float64) float64
	}{
		{func(s []node) node { return s[0] }, func(s [parts]float64) float64 { return s[0] }},
		{func(s []node) node { return s[1] }, func(s [parts]float64) float64 { return s[1] }},
		{func(s []node) node { return s[2] }, func(s [parts]float64) float64 { return s[2] }},
		{func(s []node) node { return s[0].Plus(1) }, func(s [parts]float64) float64 { return s[0] + 1 }},
		{func(s []node) node { return s[1].Sub(s[2]) }, func(s [parts]float64) float64 { return s[1] - s[2] }},
	}
	count := len(formulas)
	for choice := range count * count * count {
		chosen := [parts]int{choice % count, choice / count % count, choice / count / count}
		want := [parts]float64{1, 100, 10_000}

		g := NewGraph()
		l := g.NewLoop()
		for _, start := range want {
			l.Carry(g.Const(start))
		}
		for part, formula := range chosen {
			l.Next[part] = formulas[formula].build(l.State)
		}
		l.Steps = steps
		l.MaxSteps = steps
		l.Close()
		var outputs []node
		for part := range parts {
			outputs = append(outputs, l.Read(program.Reading{Part: part, After: program.Final}))
		}

		for range steps {
			before := want
			for part, formula := range chosen {
				want[part] = formulas[formula].compute(before)
			}
		}
		p := Compile(outputs...)
		for _, length := range []int{1, lanes} {
			m := p.NewMachine(length)
			m.Run(length, nil)
			for part := range parts {
				got := m.Output(part)[length-1]
				if got != want[part] {
					t.Fatalf("in %d lanes, part %d is %v and not %v after\n%v", length, part, got, want[part], p)
				}
			}
		}
	}
}
