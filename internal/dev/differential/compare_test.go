package differential

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/dev/reference"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
)

// This file compares. The engine's values must be the reference's up to rounding, its derivatives must be the
// reference's finite differences, and every way to compile or run one file must give the same bits.

// manyLanes is no multiple of the lanes in a vector register. It is also enough for a process to pack its live lanes
// together as runs end, and to finish the last ones alone.
const manyLanes = 43

// tally counts what some files have come to, so that a test can tell whether they have checked anything.
type tally struct {
	files, refused int
	// agreed counts the finite numbers that were as the reference has them, undefined the NaNs and infinities, and
	// excused those that rounding explains.
	agreed, undefined, excused int
	// listings has the programs that have run.
	listings []string
}

// checkedTooLittle reports whether so many files were refused, or numbers undefined or excused, that passing means
// little.
func (t *tally) checkedTooLittle() bool {
	const (
		filesPerRefusal = 4
		agreedPerExcuse = 50
	)
	manyRefused := filesPerRefusal*t.refused > t.files
	manyUndefined := t.undefined > t.agreed
	manyExcused := agreedPerExcuse*t.excused > t.agreed
	return manyRefused || manyUndefined || manyExcused
}

// checkValues holds the first lanes of a file against the reference, and all lanes of each variant against the same
// bits.
func (t *tally) checkValues(text string, referenceLanes int) error {
	t.files++
	e, err := load(text)
	if err != nil {
		t.refused++
		return nil //nolint:nilerr // a refusal is counted, and too many fail the test
	}
	usual, err := e.compile(variant{}, e.outputs)
	if err != nil {
		return err
	}
	t.listings = append(t.listings, usual.String())
	results := usual.run(manyLanes, manyLanes)
	chances, err := e.chances(referenceLanes)
	if err != nil {
		return err
	}
	for lane, chance := range chances {
		err := t.checkLane(e.reference, chance, results[lane])
		if err != nil {
			return fmt.Errorf("in lane %d, %w", lane, err)
		}
	}
	return e.checkVariants(usual, results)
}

// checkVariants holds other lengths of a block, and other ways to compile, against the bits of the usual way.
func (e *experiment) checkVariants(usual *engine, want [][]float64) error {
	const someLanes = 9
	got := map[string][][]float64{"lane by lane": usual.run(someLanes, 1), "in blocks of 4": usual.run(someLanes, 4)}
	variants := map[string]variant{
		"without optimizations":       {literal: true},
		"yielding all outputs":        {yieldEvery: 1},
		"yielding every other output": {yieldEvery: 2},
	}
	if len(e.model.Processes) > 0 {
		variants["with leading uniforms"] = variant{leading: true}
	}
	for name, v := range variants {
		other, err := e.compile(v, e.outputs)
		if err != nil {
			return err
		}
		got[name] = other.run(manyLanes, manyLanes)
	}
	for name, results := range got {
		for lane, outputs := range results {
			if !slices.EqualFunc(outputs, want[lane], sameBits) {
				return fmt.Errorf("lane %d gives\n%v, but %s\n%v", lane, want[lane], name, outputs)
			}
		}
	}
	return nil
}

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// agree compares by relative error. A NaN or an infinity agrees only with itself.
func agree(got, want, tolerance float64) bool {
	const leastScale = 1e-3 // leaves some room where want is 0
	if !isFinite(got) || !isFinite(want) {
		return sameBits(got, want)
	}
	return math.Abs(got-want) <= tolerance*(leastScale+math.Abs(want))
}

// outputsOf lists the reference's numbers in the engine's order: the integrands, and last the log-weight.
func outputsOf(r reference.Result) []float64 { return append(slices.Clip(r.Integrands), r.LogWeight) }

// checkLane holds the engine's outputs for one draw against the reference's. A difference is excused if the reference
// has a doubt of its own, or if rounding explains it.
func (t *tally) checkLane(file *reference.File, chance reference.Chance, got []float64) error {
	const tolerance = 1e-9
	result := file.Evaluate(chance)
	want := outputsOf(result)
	if len(got) != len(want) {
		return fmt.Errorf("there are %d numbers, and the reference has %d", len(got), len(want))
	}
	var shaken []reference.Result
	for j := range want {
		isWeight := j == len(want)-1
		switch {
		case !isWeight && !isFinite(result.LogWeight): // a point without a weight has no value that counts
		case agree(got[j], want[j], tolerance) && isFinite(want[j]):
			t.agreed++
		case agree(got[j], want[j], tolerance):
			t.undefined++
		default:
			if shaken == nil {
				shaken = shake(file, chance)
			}
			if result.Doubt == "" && !roundingExplains(got[j], want[j], shaken, j) {
				return fmt.Errorf("number %d of %d is %v, and the reference has %v, where the variables are %v", j+1,
					len(want), got[j], want[j], result.Variables)
			}
			t.excused++
		}
	}
	return nil
}

// shake evaluates one draw several times, each with other small errors in its operations.
func shake(file *reference.File, chance reference.Chance) (results []reference.Result) {
	const seeds = 16
	for seed := range uint64(seeds) {
		results = append(results, file.EvaluateShaken(chance, 1+seed))
	}
	return results
}

// roundingExplains reports whether small errors move output j of the reference about as far as the engine is from it.
func roundingExplains(got, want float64, shaken []reference.Result, j int) bool {
	const margin = 30 // how many times further than a shaken result the engine may be
	return slices.ContainsFunc(shaken, func(r reference.Result) bool {
		moved := outputsOf(r)[j]
		if !isFinite(want) || !isFinite(moved) {
			return r.Doubt != "" || !sameBits(moved, want)
		}
		return r.Doubt != "" || math.Abs(got-want) <= margin*math.Abs(moved-want)
	})
}

// checkGradients holds the derivatives of the sum of a file's outputs against the reference's finite differences.
func (t *tally) checkGradients(text string, referenceLanes int) error {
	t.files++
	e, err := load(text)
	if err != nil {
		t.refused++
		return nil //nolint:nilerr // as in checkValues
	}
	var draws []map[string][]float64
	for lane := range referenceLanes {
		draws = append(draws, e.pointOf(lane))
	}
	usual, components, err := e.compileGradient(draws, false)
	if err != nil { // some operations have no derivative
		t.refused++
		return nil //nolint:nilerr // likewise
	}
	literal, _, err := e.compileGradient(draws, true)
	if err != nil {
		return err
	}
	want := literal.run(referenceLanes, 1)
	for lane, slopes := range usual.run(referenceLanes, referenceLanes) {
		if !slices.EqualFunc(slopes, want[lane], sameBits) {
			return fmt.Errorf("the gradient at %v is\n%v, but without optimizations\n%v", draws[lane], slopes,
				want[lane])
		}
		for j, c := range components {
			err := t.checkSlope(e.reference, draws[lane], c, slopes[j])
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// pointOf returns a draw of the variables, moved a little off any atom, where a formula may well have a kink.
func (e *experiment) pointOf(lane int) map[string][]float64 {
	const nudgesPerUnit = 100 // so a value moves by less than 0.01
	point := e.reference.Evaluate(reference.Chance{Uniform: e.uniformsOf(lane)}).Variables
	for name, values := range point {
		for i := range values {
			values[i] += e.uniformOf(lane, "nudge of "+name, i) / nudgesPerUnit
		}
	}
	return point
}

// compileGradient takes the variables' values from the draws, one a lane. Its outputs are the derivatives in the
// components that it lists.
func (e *experiment) compileGradient(
	draws []map[string][]float64,
	literal bool,
) (*engine, []compiler.Coordinate, error) {
	placed := coords.Placed(e.reference.Variables(), coords.Uniforms{})
	scope := compiler.NewScope(e.model, compiler.Sampling{}.In(coords.Smooth(placed)))
	scope.Graph().Literal = literal
	outputs, err := e.outputs(scope)
	if err != nil {
		return nil, nil, err
	}
	total := scope.Graph().Const(0)
	for j, output := range outputs {
		total = total.Add(output.Times(coefficient(j)))
	}
	inputs := schedule.Compile(total).InputNodes(scope.Graph())
	gradient, err := total.Gradient(inputs)
	if err != nil {
		return nil, nil, err
	}
	compiled := &engine{Program: schedule.Compile(gradient...)}
	for _, input := range compiled.Inputs() {
		c := scope.Coordinate(input)
		compiled.inputs = append(compiled.inputs, func(lane int) float64 { return draws[lane][c.Variable][c.Index] })
	}
	var components []compiler.Coordinate
	for _, input := range inputs {
		components = append(components, scope.Coordinate(input.InputIndex()))
	}
	return compiled, components, nil
}

// coefficient weighs the outputs unequally, lest a derivative that has gone to the wrong one pass.
func coefficient(output int) float64 { return 1 + float64(output%7)/4 }

// checkSlope holds one derivative against the central difference (f(x + h) − f(x − h)) / 2h of the reference.
func (t *tally) checkSlope(file *reference.File, draw map[string][]float64, c compiler.Coordinate, got float64) error {
	const (
		step      = 1e-6
		tolerance = 1e-4
		// The differences lose the digits that the value shares on both sides, so a large value gets more room.
		cancellation = 1e-7
	)
	doubted := false
	totalAt := func(shift float64) (total float64) {
		values := maps.Clone(draw)
		values[c.Variable] = slices.Clone(draw[c.Variable])
		values[c.Variable][c.Index] += shift
		result := file.Evaluate(reference.Chance{Values: values})
		doubted = doubted || result.Doubt != ""
		for j, output := range outputsOf(result) {
			total += coefficient(j) * output
		}
		return total
	}
	below := totalAt(-step)
	here := totalAt(0)
	above := totalAt(step)
	want := (above - below) / (2 * step)
	slack := tolerance*(1+math.Abs(want)) + cancellation*math.Abs(here)

	// At a kink the slopes to the left and to the right differ, and there is no derivative to compare with.
	kinked := math.Abs((above-here)-(here-below))/step > slack
	switch {
	case !isFinite(below + here + above):
		t.undefined++
	case math.Abs(got-want) <= slack:
		t.agreed++
	case kinked || doubted && isFinite(got):
		t.excused++
	default:
		return fmt.Errorf("the derivative in number %d of %s is %v, and the reference's differences give %v, at %v",
			c.Index+1, c.Variable, got, want, draw)
	}
	return nil
}
