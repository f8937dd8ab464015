package schedule_test

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
)

func ExampleProgram_String() {
	g := schedule.NewGraph()
	x := g.Input(0)
	y := g.Input(1)
	fmt.Println(schedule.Compile(x.Times(2).Plus(1).Exp().Greater(y), x.Max(g.Const(3))))
	// Output:
	// r0 = input 1
	// r1 = input 0
	// r2 = 2 * r1 + 1
	// r2 = exp(r2)
	// r2 = less(r0, r2)
	// r1 = clamp(r1)
	// return r2, r1
}

// A walk's steps take turns in two registers, since each is handed on before the next.
func ExampleCompileYielding() {
	g := schedule.NewGraph()
	first := g.Input(0)
	second := first.Add(g.Input(1))
	third := second.Add(g.Input(2))
	fmt.Println(schedule.CompileYielding([]*program.Node{first, second, third}, []int{0, 1}))
	// Output:
	// r0 = input 0
	// yield r0 as output 0
	// r1 = input 1
	// r1 = add(r0, r1)
	// yield r1 as output 1
	// r0 = input 2
	// r0 = add(r1, r0)
	// return r0
}
