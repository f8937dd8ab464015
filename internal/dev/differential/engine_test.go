package differential

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/dev/reference"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/spec"
)

// This file runs the real engine on a file, with uniforms that the reference can be given too.

// experiment is a file as mcrun and the reference have each read it.
type experiment struct {
	model      compiler.Model
	integrands []compiler.Definition
	reference  *reference.File
	// salt gives each file other uniforms.
	salt uint64
}

// load fails if mcrun refuses the file, as it does one whose constants break a rule.
func load(text string) (*experiment, error) {
	parsed, err := spec.Parse("generated.toml", []byte(text))
	if err != nil {
		return nil, err
	}
	point := (*model.Handle)(parsed).Open().Points[0]
	e := &experiment{model: point.Model, integrands: point.Methods[0].Integrands, salt: rng.Label(text)}
	e.reference, err = reference.Parse(text)
	return e, err
}

// outputs compiles the integrands, and last the log-weight of the factors.
func (e *experiment) outputs(scope *compiler.Scope) (nodes []*program.Node, err error) {
	var quantities []compiler.Quantity
	for _, integrand := range e.integrands {
		q, err := scope.Quantity(integrand.Formula, "the integrand")
		if err != nil {
			return nil, err
		}
		quantities = append(quantities, q)
		nodes = append(nodes, q.Node)
	}
	weight, err := scope.Weight(quantities...)
	return append(nodes, weight.LogFactors), err
}

func componentsOf(scope *compiler.Scope, variable string) (nodes []*program.Node, err error) {
	columns, err := scope.Columns(compiler.Reference(variable))
	for _, column := range columns {
		nodes = append(nodes, column.Node)
	}
	return nodes, err
}

// engine is one compiled form of an experiment.
type engine struct {
	*schedule.Program
	// inputs gives each slot its value in a lane.
	inputs []func(lane int) float64
	// yielded has the outputs that the last block has handed on.
	yielded map[int][]float64
}

// Take implements schedule.Sink.
func (e *engine) Take(output int, column []float64) { e.yielded[output] = slices.Clone(column) }

// variant is a way to compile that must not change a bit.
type variant struct {
	// literal turns the optimizations of the schedule off, and leading takes a run's first uniforms as inputs, as a
	// point set does.
	literal, leading bool
	// yieldEvery, unless it is 0, hands on one output in so many as soon as it is computed.
	yieldEvery int
}

// compile builds the program for some outputs, and ties each of its inputs to the uniforms of this experiment.
func (e *experiment) compile(v variant, outputs func(*compiler.Scope) ([]*program.Node, error)) (*engine, error) {
	scope := compiler.NewScope(e.model, compiler.Sampling{}.In(coords.Uniforms{Leading: v.leading}))
	scope.Graph().Literal = v.literal
	nodes, err := outputs(scope)
	if err != nil {
		return nil, err
	}
	leading, err := e.leadingInputs(scope)
	var yielded []int
	for j := 0; v.yieldEvery > 0 && j < len(nodes); j += v.yieldEvery {
		yielded = append(yielded, j)
	}
	compiled := &engine{Program: schedule.CompileYielding(nodes, yielded)}
	for _, input := range compiled.Inputs() {
		c := scope.Coordinate(input)
		switch {
		case leading[input] != nil:
			compiled.inputs = append(compiled.inputs, leading[input])
		case c.Role == points.Seed:
			compiled.inputs = append(compiled.inputs, func(lane int) float64 { return e.seedOf(lane, c.Variable) })
		default:
			compiled.inputs = append(compiled.inputs, func(lane int) float64 {
				return e.uniformOf(lane, c.Variable, c.Index)
			})
		}
	}
	return compiled, err
}

// leadingInputs gives each leading uniform the value that its run would have drawn there itself.
func (e *experiment) leadingInputs(scope *compiler.Scope) (map[int]func(lane int) float64, error) {
	inputs := map[int]func(int) float64{}
	for _, p := range e.model.Processes {
		loop, err := scope.Filter(p)
		if err != nil {
			return nil, err
		}
		for i, node := range loop.Leading {
			step := 1 + i/len(loop.Salts)
			salt := loop.Salts[i%len(loop.Salts)]
			inputs[node.InputIndex()] = func(lane int) float64 {
				return uniformOfStep(e.seedOf(lane, p.Name), step, salt)
			}
		}
	}
	return inputs, nil
}

// block is a schedule.Source for the lanes from first on.
type block struct {
	*engine
	first int
}

func (b block) Fill(slot int, dst []float64) {
	for i := range dst {
		dst[i] = b.inputs[slot](b.first + i)
	}
}

// run returns the outputs of so many lanes, by lane. One machine takes them in blocks of a given length.
func (e *engine) run(lanes, length int) (results [][]float64) {
	machine := e.NewMachine(length)
	machine.Sink = e
	for first := 0; first < lanes; first += length {
		count := min(length, lanes-first)
		e.yielded = map[int][]float64{}
		machine.Run(count, block{e, first})
		for lane := range count {
			outputs := make([]float64, e.Outputs())
			for j := range outputs {
				column := e.yielded[j]
				if column == nil {
					column = machine.Output(j)
				}
				outputs[j] = column[lane]
			}
			results = append(results, outputs)
		}
	}
	return results
}

// uniformOf is an odd multiple of 2⁻⁵³, so that 1 − u is exact, as it is for mcrun's own.
func (e *experiment) uniformOf(lane int, variable string, index int) float64 {
	bits := rand.NewPCG(rng.Label(variable)+uint64(index), e.salt+uint64(lane)).Uint64()
	return uniformFromBits(bits)
}

// uniformFromBits keeps the top 53 bits, which are all that a float64 holds, and sets the last of them.
func uniformFromBits(bits uint64) float64 { return float64(bits>>11|1) / (1 << 53) }

// seedOf is the uniform from which all the steps of one run take theirs. No draw has the index −1.
func (e *experiment) seedOf(lane int, process string) float64 { return e.uniformOf(lane, process, -1) }

// uniformOfStep is the address of a process's uniforms, written out again: SplitMix64 at the state key + salt + step·γ,
// where the key is a hash of the run's seed. The seeds above a half give the mirror images of those below.
func uniformOfStep(seed float64, step int, salt uint64) float64 {
	if seed > 0.5 {
		return 1 - uniformOfStep(1-seed, step, salt)
	}
	const (
		gamma  = 0x9e3779b97f4a7c15
		first  = 0xbf58476d1ce4e5b9
		second = 0x94d049bb133111eb
	)
	key := math.Float64bits(seed) * first
	key = (key ^ key>>32) * second
	key ^= key >> 29
	z := key + salt + uint64(step)*gamma
	z = (z ^ z>>30) * first
	z = (z ^ z>>27) * second
	z ^= z >> 31
	return uniformFromBits(z)
}

// uniformsOf returns a lane's uniforms as the reference asks for them.
func (e *experiment) uniformsOf(lane int) func(reference.Address) float64 {
	return func(a reference.Address) float64 {
		if a.Process == 0 {
			return e.uniformOf(lane, a.Name, a.Index)
		}
		process := e.model.Processes[a.Process-1].Name
		if a.Step == 0 {
			return e.uniformOf(lane, process, a.Index)
		}
		salt := rng.Key{rng.Label(a.Name)}.Child(uint64(a.Index + 1))[0]
		return uniformOfStep(e.seedOf(lane, process), a.Step, salt)
	}
}

// chances returns what decides each of so many lanes for the reference. Vectors with a joint law have the values that
// the engine draws.
func (e *experiment) chances(lanes int) ([]reference.Chance, error) {
	chances := make([]reference.Chance, lanes)
	for lane := range chances {
		chances[lane] = reference.Chance{Uniform: e.uniformsOf(lane), Values: map[string][]float64{}}
	}
	for _, name := range e.reference.Variables() {
		hasJointLaw := strings.HasPrefix(name, "j_") // the generator begins a name with the letter of its kind
		if !hasJointLaw {
			continue
		}
		drawer, err := e.compile(variant{}, func(scope *compiler.Scope) ([]*program.Node, error) {
			return componentsOf(scope, name)
		})
		if err != nil {
			return nil, fmt.Errorf("drawing %s: %w", name, err)
		}
		for lane, values := range drawer.run(lanes, lanes) {
			chances[lane].Values[name] = values
		}
	}
	return chances, nil
}
