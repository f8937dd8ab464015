package program_test

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/engine/program"
)

func ExampleProgram_String() {
	g := program.NewGraph()
	x, y := g.Input(0), g.Input(1)
	fmt.Println(program.Compile(x.Times(2).Plus(1).Exp().Greater(y), x.Max(g.Const(3))))
	// Output:
	// r0 = input 1
	// r1 = input 0
	// r2 = 2 * r1 + 1
	// r2 = exp(r2)
	// r2 = less(r0, r2)
	// r1 = clamp(r1)
	// return r2, r1
}
