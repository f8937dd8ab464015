// Package schedule runs the graphs of package program on blocks of samples.
//
// [Compile] orders the nodes that some outputs need into steps, and gives each result a register: a column with a
// number for every sample of a block (a lane). A [Machine] then runs the steps in turn, each on whole columns, so the
// cost of choosing the next step is shared by up to 1,024 samples.
//
// [Program.String] lists the steps. For exp(2·x + 1) > y they are:
//
//	r0 = input 1
//	r1 = input 0
//	r1 = 2 * r1 + 1
//	r1 = exp(r1)
//	r1 = less(r0, r1)
//	return r1
//
// Nothing in this package may change a bit: every result is the one that the nodes' own kernels give, run one by one.
// A graph that is Literal is compiled in just that way, and the tests hold all the rest against it.
//
// # The files
//
//	compile.go, subgraph.go      from outputs to a program
//	fuse.go                      a sum and a product in one step
//	shortcut.go, window.go,      other kernels that do the work of several nodes
//	  lookup.go, likelihood.go,
//	  product.go
//	allocate.go                  which register holds what, and the rules that keep that sound
//	program.go, listing.go       the result
//	machine.go                   running it
//	loopplan.go, looprunner.go   running a loop on a block
//	lonelane.go, scalar.go       running a loop on one lane
//	runs.go, supervision.go      what those two share: results, limits and progress
//	rowsum.go                    running a sum over rows
//	backend.go                   what a graph needs of all this while it is being built
package schedule

import "github.com/mcrun/mcrun/internal/engine/program"

type node = *program.Node
