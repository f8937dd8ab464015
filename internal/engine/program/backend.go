package program

// Backend turns a part of a graph into something that runs. Building needs that in three places, and this package
// knows nothing of how it is done.
//
// In each, the nodes listed as inputs are taken as given, whatever their kind, and nothing behind them is computed.
// They must include every InputNode and ParameterNode that the outputs reach otherwise.
type Backend interface {
	// ForBlocks serves a kernel that runs a part of the graph itself: a search for a root, say, or a rescue.
	ForBlocks(outputs, inputs []*Node) BlockFunc
	// ForOneSample serves the folding of a loop, and the tracing of a fault.
	ForOneSample(outputs, inputs []*Node) SampleFunc
	// ForRows gives a sum over rows its kernel. steps is the number of operations that this takes for one sample.
	ForRows(sum *RowSum) (kernel GroupKernel, steps int)
}

// BlockFunc fills a column of results for each output, from a column of args for each input. The columns may have any
// length, and an argument of length 1 stands for all lanes. It is safe for concurrent use.
type BlockFunc func(results, args [][]float64)

// SampleFunc computes a result for each output, from a number for each input. The results last until the next call.
// The error is that of a loop which has run too long. It serves one goroutine at a time.
type SampleFunc func(args []float64) (results []float64, err error)
