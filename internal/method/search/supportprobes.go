package search

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// This file makes the probes of support.go.

const (
	// probeWidening is the standard deviation of the scores that are widened.
	probeWidening = 2.5

	// Each of the first maxEdges components is moved out of the proposal's range, from edgeProbes points.
	maxEdges   = 16
	edgeProbes = 16
	// It goes out by 2^power times its spread, for every second power from nearestPower to farthestPower.
	nearestPower  = -30
	farthestPower = 12
)

// drawer maps uniforms to the components of some variables, as one scope does.
type drawer struct {
	scope    *compiler.Scope
	program  *schedule.Program
	settings []float64
	// components is the number of its outputs.
	components int
}

func (s *supportSearch) newDrawer(scope *compiler.Scope, variables compiler.Weight) drawer {
	var components method.Outputs
	for _, name := range variables.Names() {
		columns, _ := scope.Columns(compiler.Reference(name)) // the method has compiled, so there is no fault
		for _, column := range columns {
			components.Add(column.Node)
		}
	}
	return drawer{
		scope:      scope,
		program:    schedule.Compile(components...),
		settings:   s.settings,
		components: len(components),
	}
}

// draw returns count points, by component. fill writes the column of each uniform.
func (d drawer) draw(count int, fill func(c compiler.Coordinate, uniforms []float64)) [][]float64 {
	e := method.NewSearcher(d.program, min(count, d.program.Lanes()))
	for slot, input := range d.program.Inputs() {
		c := d.scope.Coordinate(input)
		if c.Role == points.Setting {
			e.Columns[slot] = d.settings[c.Index:][:1]
			continue
		}
		e.Columns[slot] = make([]float64, count)
		fill(c, e.Columns[slot])
	}

	drawn := method.Grid(d.components, count)
	if d.components > 0 {
		e.Into(drawn...)
	}
	return drawn
}

// drawOwnLaws draws from the variables' own laws, but reaches further. A third of the draws are ordinary. In a third,
// one normal score is spread evenly out to the farthest. In a third, all the scores are widened. The shares make up for
// that.
func (s *supportSearch) drawOwnLaws(variables compiler.Weight, count int) (drawn [][]float64, logShares []float64) {
	own := s.newDrawer(s.own, variables)
	slots := len(own.program.Inputs())
	logShares = evenLogShares(count)

	slot := 0
	drawn = own.draw(count, func(_ compiler.Coordinate, uniforms []float64) {
		s.stream.Fill(uniforms)
		for lane, u := range uniforms {
			var score, logWeight float64
			switch {
			case lane%3 == 1 && lane/3%slots == slot:
				score, logWeight = evenScore(u)
			case lane%3 == 2:
				score, logWeight = widenedScore(u)
			default:
				continue
			}
			uniforms[lane] = method.ScoreUniform(score)
			logShares[lane] += logWeight
		}
		slot++
	})
	return drawn, logShares
}

// evenScore spreads a uniform over all the scores. It also returns the log of the normal density over its own.
func evenScore(u float64) (score, logWeight float64) {
	score = method.FarthestScore * math.FMA(2, u, -1)
	logRange := special.Log(2 * method.FarthestScore)
	return score, math.FMA(score, -score/2, logRange-special.LogSqrt2Pi)
}

// widenedScore does the same for a normal law that is probeWidening times as wide.
func widenedScore(u float64) (score, logWeight float64) {
	ordinary := special.NormalQuantile(u, 1-u)
	score = probeWidening * ordinary
	return score, math.FMA(score, -score/2, math.FMA(ordinary, ordinary/2, special.Log(probeWidening)))
}

// edgeProber steps out of each end of the proposal's range, ever further, one component at a time.
type edgeProber struct {
	*assessor
	proposer drawer
	// drawn has the proposal's ordinary draws, by component, and logProposed its log-density at them.
	drawn       [][]float64
	logProposed []float64
}

func (p edgeProber) probe(variables compiler.Weight) {
	left := maxEdges
	for _, v := range variables.Variables {
		isProposed := slices.ContainsFunc(p.problem.Sampling.Proposal, func(d compiler.Definition) bool {
			return d.Name == v.Name
		})
		count := min(left, len(v.Components))
		if !isProposed || count == 0 {
			continue
		}
		left -= count

		// The uniforms 0 and 1 give the ends of a range.
		for _, end := range []float64{0, 1} {
			atEnd := p.drawAtEnd(v.Name, end)
			for k, measure := range p.placed.Measures(v.Name)[:count] {
				j := p.offsets[v.Name] + k
				p.stepOut(j, atEnd[j][:edgeProbes], math.Copysign(1, end-0.5), measure == law.Discrete)
			}
		}
	}
}

// drawAtEnd repeats the ordinary draws, with u for every uniform of one variable.
func (p edgeProber) drawAtEnd(variable string, u float64) [][]float64 {
	p.restartStream()
	return p.proposer.draw(len(p.logProposed), func(c compiler.Coordinate, uniforms []float64) {
		p.stream.Fill(uniforms)
		if c.Variable == variable {
			vec.Fill(uniforms, u)
		}
	})
}

// stepOut moves component j of the first draws beyond the ends that it has there, in the direction 1 or −1.
func (p edgeProber) stepOut(j int, ends []float64, direction float64, isDiscrete bool) {
	if !slices.ContainsFunc(ends, special.IsFinite) {
		return
	}
	spread := method.Spread(slices.Clone(p.drawn[j]))

	probes := make([][]float64, len(p.drawn))
	var logVolumes []float64
	for power := nearestPower; power <= farthestPower; power += 2 {
		step := math.Ldexp(spread, power)
		if isDiscrete {
			step = math.Ceil(step)
		}
		for lane, end := range ends {
			for k, column := range p.drawn {
				probes[k] = append(probes[k], column[lane])
			}
			probes[j][len(logVolumes)] = end + math.Copysign(step, direction)
			// Roughly, the probe stands for one step of this component, and for a draw of the others.
			logVolumes = append(logVolumes, special.Log(step/spread/edgeProbes)-p.logProposed[lane])
		}
	}
	p.assess(probes, logVolumes, none)
}
