package program_test

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
)

// numbers is a schedule.Source that gives the same numbers to every input.
type numbers []float64

func (n numbers) Fill(_ int, dst []float64) { copy(dst, n) }

// A new function needs a kernel, and a derivative if gradients are to pass through it.
func ExampleOp_WithDerivative() {
	opCube := program.Map1("cube", func(x float64) float64 { return x * x * x })
	opCube.WithDerivative(func(x, _ *program.Node) *program.Node { return x.Square().Times(3) })

	g := schedule.NewGraph()
	x := g.Input(0)
	y := opCube.Apply(x.Plus(1))
	gradient, err := y.Gradient([]*program.Node{x})
	if err != nil {
		fmt.Println(err)
		return
	}

	machine := schedule.Compile(y, gradient[0]).NewMachine(3)
	machine.Run(3, numbers{0, 1, 2})
	fmt.Println(machine.Output(0), machine.Output(1))
	// Output: [1 8 27] [3 12 27]
}

// The walk doubles until it passes its bound, which each sample has its own of.
func ExampleLoop() {
	g := schedule.NewGraph()
	bound := g.Input(0)

	loop := g.NewLoop()
	part, x := loop.Carry(g.Const(1))
	loop.Next[part] = x.Times(2)
	loop.Stop = loop.Next[part].Greater(bound)
	loop.Steps = -1
	loop.MaxSteps = 100
	loop.Close()
	last := loop.Read(program.Reading{Part: part, After: program.Final})
	steps := loop.Read(program.Reading{Part: program.Steps, After: program.Final})

	machine := schedule.Compile(last, steps).NewMachine(3)
	machine.Run(3, numbers{10, 1, 1000})
	fmt.Println(machine.Output(0), machine.Output(1))
	// Output: [16 2 1024] [4 1 10]
}
