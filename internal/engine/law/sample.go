package law

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
)

var permutationFamily = Family{
	Name: "permutation", Doc: "the numbers from 1 to k in a random order; of a vector in place of k, its elements in a random order", Later: true,
	Params: []Param{{Name: "k", Shape: ScalarOrVector, Others: []string{"v", "x"}}},
	buildJoint: func(a *Args) Joint {
		if a.given[0].Vector != nil {
			return sample{values: a.given[0].Vector, size: len(a.given[0].Vector)}
		}
		values := make([]node, a.length(0))
		for i := range values {
			values[i] = a.graph.Const(float64(i + 1))
		}
		return permutation{sample{values: values, size: len(values)}}
	},
}

var sampleFamily = Family{
	Name: "sample", Doc: "k elements of the vector v; write replace = true or replace = false, because R and NumPy differ", Later: true,
	Params: []Param{{Name: "v", Shape: Vector, Others: []string{"x"}}, {Name: "k", Others: []string{"size"}}, {Name: "replace"}},
	buildJoint: func(a *Args) Joint {
		values, size, replace := a.given[0].Vector, a.length(1), a.given[2].Scalar
		if a.require(2, a.graph.Truth(replace.Is(0) || replace.Is(1)), "be true or false", nil); len(values) == 1 {
			a.refuse(0, "have at least two elements", "for the numbers from 1 to n, write seq(1, n)")
		}
		a.require(1, a.graph.Truth(replace.Is(1) || size <= len(values)), "be at most the length of v, without replacement", a.given[1].Scalar)
		return sample{values, size, replace.Is(1)}
	},
}

// length returns that of a vector, or 1 if it breaks a rule.
func (a *Args) length(index int) int {
	length, fixed := a.whole(index).Value()
	a.require(index, a.graph.Truth(fixed), "be constant", nil)
	if a.require(index, a.graph.Truth(!fixed || length >= 1 && length <= MaxLength), "be from 1 to the limit of 200000", a.given[index].Scalar); a.broken() {
		return 1
	}
	return int(length)
}

// sample draws positions, and then looks up the values there. Its cost is linear in its size.
type sample struct {
	values  []node
	size    int
	replace bool
}

func (l sample) Measures() []Measure { return slices.Repeat([]Measure{Discrete}, l.size) }
func (l sample) Uniforms() int       { return l.size }

func (l sample) positions(u []Uniform) []node {
	count, positions := u[0].P.Const(float64(len(l.values))), make([]node, l.size)
	for i := range positions {
		if positions[i] = u[i].P; l.replace {
			positions[i] = integers{count.Const(1), count, count}.Quantile(u[i])
		}
	}
	if l.replace {
		return positions
	}
	return program.Shuffle(len(l.values), positions)
}

func (l sample) Draw(u []Uniform) []node { return program.PickAll(l.values, l.positions(u)) }

// LogPDF multiplies, for each element, the share of what is left that has its value.
func (l sample) LogPDF(x []node) node {
	count := len(l.values)
	return program.Group("sample_log_mass", func(args, results [][]float64) {
		left := map[float64]float64{}
		for lane := range results[0] {
			clear(left)
			for _, value := range args[:count] {
				left[value[lane]+0]++
			}
			log := 0.0
			for i, drawn := range args[count:] {
				if l.replace {
					log += special.Log(left[drawn[lane]] / float64(count))
					continue
				}
				log += special.Log(max(0, left[drawn[lane]]) / float64(count-i))
				left[drawn[lane]]--
			}
			results[0][lane] = log
		}
	})(1, slices.Concat(l.values, x)...)[0]
}

// permutation is a sample whose values are its positions.
type permutation struct{ sample }

func (l permutation) Draw(u []Uniform) []node { return l.positions(u) }
