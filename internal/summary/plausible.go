package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// plausible is the law of the values that a formula's summaries may truly have: normal, around their estimates, with their covariance.
// A point of it is a list of independent scores, which move term i by loadings[i] · scores.
type plausible struct {
	formula  *trial.Formula
	estimate float64
	loadings [][]float64
	df       float64 // of the covariance
}

// plausibleValues returns nil if the trials do not show the errors of the terms.
func (s *Row) plausibleValues() *plausible {
	p := &plausible{formula: s.Function.Formula, estimate: s.Function.Estimate, df: s.Pooled.DF}
	helped := s.errorOfEstimate()
	switch own := s.ownLoadings(); {
	case own != nil && !(s.Pooled.DF >= helped.DF):
		p.loadings, p.df = own, helped.DF
	case p.formula.Lone:
		p.loadings, p.df = [][]float64{{helped.StdError}}, helped.DF
	case len(s.pool.values) > 1:
		p.loadings = s.loadingsAcrossTrials()
	default:
		return nil
	}
	if len(p.loadings[0]) == 0 || !special.IsFinite(floats.Sum(slices.Concat(p.loadings...))) || !(p.df > 0) {
		return nil
	}
	return p
}

// loadingsAcrossTrials go by how the trials move the terms together.
func (s *Row) loadingsAcrossTrials() [][]float64 {
	terms := s.Function.Formula.Terms
	stdErrors := make([]float64, len(terms))
	directions := make([][]float64, len(terms)) // each of length 1, or 0
	for i, term := range terms {
		stdErrors[i] = stats.Pool(term.Influences, s.pool.weights).StdError
		directions[i] = slices.Clone(term.Influences)
		if s.pool.weights != nil {
			floats.Mul(directions[i], s.pool.weights)
		}
		if length := floats.Norm(directions[i], 2); length > 0 {
			floats.Scale(1/length, directions[i])
		}
	}
	if len(terms) >= len(s.pool.values) { // a score for each trial is then the fewer
		for i := range directions {
			floats.Scale(stdErrors[i], directions[i])
		}
		return directions
	}
	correlations := matrix.NewSymmetric(len(terms))
	for i := range terms {
		for j := range i + 1 {
			correlations.Set(i, j, floats.Dot(directions[i], directions[j]))
		}
	}
	return loadingsOf(stdErrors, correlations)
}

// ownLoadings go by the trials' own errors of the terms. They are nil unless all the trials have kept those.
func (s *Row) ownLoadings() [][]float64 {
	count := len(s.Function.Formula.Terms)
	kept := make([][]float64, len(s.Outcomes))
	for r, o := range s.Outcomes {
		kept[r] = o.Statistics.Get(trial.TermErrors)
		if kept[r] == nil {
			return nil
		}
	}
	if len(kept) == 0 {
		return nil
	}
	// The covariance of the pooled terms is the mean of the trials' own, over their number.
	trials := float64(len(kept))
	stdErrors := make([]float64, count)
	for i := range stdErrors {
		own := s.Column(func(o *trial.Outcome) float64 { return o.Statistics.Get(trial.TermErrors)[i] })
		stdErrors[i] = stats.RootMeanSquare(own) / math.Sqrt(trials)
	}
	correlations := matrix.NewSymmetric(count)
	next := count
	for i := range count {
		correlations.Set(i, i, 1)
		for j := range i {
			sum := 0.0
			for _, own := range kept {
				if own[i] > 0 && own[j] > 0 {
					sum += own[next] * (own[i] / stdErrors[i]) * (own[j] / stdErrors[j])
				}
			}
			correlations.Set(i, j, sum/(trials*trials))
			next++
		}
	}
	return loadingsOf(stdErrors, correlations)
}

// loadingsOf returns a root of the covariance matrix.
func loadingsOf(stdErrors []float64, correlations matrix.Symmetric) [][]float64 {
	root := correlations.Root(1e-14)
	loadings := make([][]float64, len(stdErrors))
	for i, row := range root.Rows {
		loadings[i] = scaled(row[:root.Rank()], stdErrors[i])
	}
	return loadings
}

func scaled(values []float64, factor float64) []float64 {
	return floats.ScaleTo(make([]float64, len(values)), factor, values)
}

// moves returns how far the formula is from the estimate at each point, and how far its tangent is.
func (p *plausible) moves(points [][]float64) (moves, tangent []float64) {
	values := make([][]float64, len(p.formula.Terms))
	tangent = make([]float64, len(points))
	for i, term := range p.formula.Terms {
		values[i] = make([]float64, len(points))
		for k, scores := range points {
			shift := floats.Dot(p.loadings[i], scores)
			values[i][k] = shiftedWithinRange(term, shift)
			tangent[k] += term.Slope * shift
		}
	}
	moves = slices.Clone(p.formula.At(values))
	floats.AddConst(-p.estimate, moves)
	return moves, tangent
}

// shiftedWithinRange moves a term on the scale that has no ends: its logarithm if it has one bound, and its logit if two.
// A small shift is the same on any scale. For a correlation this is Fisher's z.
func shiftedWithinRange(term trial.Term, shift float64) float64 {
	aboveLow := term.Value - term.Low
	belowHigh := term.High - term.Value
	switch {
	case math.IsInf(aboveLow, 1) || !(aboveLow > 0 && belowHigh > 0):
		return term.Value + shift
	case math.IsInf(belowHigh, 1):
		return term.Low + aboveLow*special.Exp(shift/aboveLow)
	}
	odds := aboveLow / belowHigh * special.Exp(shift/aboveLow+shift/belowHigh)
	return term.High - (term.High-term.Low)/(1+odds)
}

// steepest returns the direction in which the tangent rises most. Its length is the delta method's standard error.
func (p *plausible) steepest() []float64 {
	direction := make([]float64, len(p.loadings[0]))
	for i, term := range p.formula.Terms {
		floats.AddScaled(direction, term.Slope, p.loadings[i])
	}
	return direction
}

func (p *plausible) tangentError() float64 { return floats.Norm(p.steepest(), 2) }

// normalDraws returns points whose scores have that standard deviation. They come in mirrored pairs, and are the same for every row.
func (p *plausible) normalDraws(count int, sd float64) [][]float64 {
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "plausible values"))
	dimensions := len(p.loadings[0])
	uniforms := make([]float64, dimensions*count/2)
	stream.Fill(uniforms)
	points := make([][]float64, 0, count)
	for scores := range slices.Chunk(uniforms, dimensions) {
		if dimensions == 1 { // an even grid leaves no noise in the interval
			scores[0] = (float64(len(points)) + 1) / float64(2*count)
		}
		for i, u := range scores {
			scores[i] = sd * special.NormalQuantile(u, 1-u)
		}
		points = append(points, scores, scaled(scores, -1))
	}
	return points
}

// randomRays join those that the terms suggest. Beyond maxTermRays terms, the rest have none of their own.
const randomRays, maxTermRays = 32, 32

// rays returns points at that distance: up and down the tangent, along each term, and in some random directions.
func (p *plausible) rays(distance float64) (points [][]float64) {
	directions := [][]float64{p.steepest()}
	if len(p.loadings[0]) > 1 {
		directions = slices.Concat(directions, p.normalDraws(randomRays, 1))
	}
	directions = append(directions, p.loadings[:min(len(p.loadings), maxTermRays)]...)
	for _, direction := range directions {
		if length := floats.Norm(direction, 2); length > 0 {
			points = append(points, scaled(direction, distance/length), scaled(direction, -distance/length))
		}
	}
	return points
}
