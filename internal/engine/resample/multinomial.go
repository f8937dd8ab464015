package resample

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// markBatch is the number of marks that a Multinomial makes at a time.
const markBatch = 256

// Multinomial resamples points that stream by, and keeps none of them.
//
// Its marks are independent uniforms, which it makes in ascending order (Bentley and Saxe 1980). If m marks are still
// to come after one at x, they are uniform above x, and the least of them leaves above it the length
//
//	(1 − x) · u^(1/m)
//
// for a uniform u.
type Multinomial struct {
	stream rng.Stream
	// unmade counts the marks that no batch has held yet.
	unmade int64
	// logAbove is log(1 − x), for the last mark x that has been made.
	logAbove float64

	batch [markBatch]float64
	// ahead is the part of the batch that is still to be passed. It is never empty.
	ahead []float64
	// passed is the sum of the shares so far.
	passed float64
}

// NewMultinomial returns one that makes size copies in all.
func NewMultinomial(key rng.Key, size int64) *Multinomial {
	m := &Multinomial{unmade: size}
	m.stream.Seed(key)
	m.makeMarks()
	return m
}

// Copies takes the next point's share of the total weight, and returns how often that point is picked.
func (m *Multinomial) Copies(share float64) int64 {
	m.passed += share
	copies := int64(0)
	for m.ahead[0] < m.passed {
		copies++
		m.ahead = m.ahead[1:]
		if len(m.ahead) == 0 {
			m.makeMarks()
		}
	}
	return copies
}

func (m *Multinomial) makeMarks() {
	if m.unmade == 0 {
		m.ahead = append(m.batch[:0], math.Inf(1)) // no point reaches this one
		return
	}
	marks := m.batch[:min(m.unmade, markBatch)]
	m.stream.Fill(marks)
	vec.Log(marks, marks)
	for i, logUniform := range marks {
		m.logAbove += logUniform / float64(m.unmade)
		m.unmade--
		marks[i] = m.logAbove
	}
	vec.Expm1(marks, marks)
	vec.Neg(marks, marks)
	m.ahead = marks
}
