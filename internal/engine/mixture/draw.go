package mixture

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Move implements points.Map. It takes columns of uniforms. The first chooses each point's component, and is replaced
// by its log-weight. The others are replaced by its scores.
func (m Mixture) Move(columns [][]float64, _ points.Span, spare []float64) []float64 {
	choosers := columns[0]
	scores := columns[1:]
	w, spare := NewWorkspace(len(scores), len(choosers), spare)

	low := 0.0
	for k := range m {
		high := low + m[k].Share
		// Rounding may leave the sum of the shares under 1, so the last component takes all that remains.
		isLast := k == len(m)-1

		// The indices are held as floats, for that is the memory which the caller lends.
		members := w.scratch[2][:0]
		for i, u := range choosers {
			if u >= low && (u < high || isLast) {
				members = append(members, float64(i))
			}
		}
		if len(members) > 0 {
			m[k].draw(scores, members, w)
		}
		low = high
	}

	m.LogWeights(choosers, scores, nil, w)
	return spare
}

// draw replaces the uniforms of some points, the members, by scores of this component.
func (c *Component) draw(scores [][]float64, members []float64, w Workspace) {
	scratch := w.scratch[0][:len(members)]
	local := make([][]float64, len(scores))
	for j, column := range scores {
		local[j] = w.Local[j][:len(members)]
		for i, member := range members {
			local[j][i] = column[int(member)]
		}
		c.quantiles(j, local[j], scratch)
	}

	c.leaveAll(local, scratch)
	for j, column := range scores {
		for i, member := range members {
			column[int(member)] = max(-Farthest, min(local[j][i]+c.Centre[j], Farthest))
		}
	}
}

// quantiles turns uniforms into values of the component's own coordinate number j.
func (c *Component) quantiles(j int, uniforms, complements []float64) {
	vec.Not(complements, uniforms)
	if j < len(c.Scales) {
		vec.Logit(uniforms, uniforms, complements)
		vec.Affine(uniforms, uniforms, 0, c.Scales[j]*logisticUnit)
		return
	}
	vec.NormalQuantile(uniforms, uniforms, complements)
	vec.Affine(uniforms, uniforms, 0, c.Rest)
}
