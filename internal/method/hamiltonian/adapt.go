package hamiltonian

import (
	"math"
	"math/bits"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// This file spends the burn-in. It is counted in gradients, so its first windows are short and its first trees shallow.
// Each window of draws improves the metric. The step size follows all along, and is averaged over the last part.

const (
	// wantedChance is the mean of min(1, e^−ΔH) along a path.
	wantedChance            = 0.8
	firstWindow, firstDepth = 5, 3
	// The metric is fixed after that share of the burn-in.
	lastMetric = 0.85
	// Until that share has passed, a step that is too long is no sign of a narrow place.
	firstRefined = 0.5
)

// recentrings are the parts of the burn-in from whose draws the levels of a hierarchy get new coordinates.
var recentrings = [][2]float64{{0.05, 0.15}, {0.25, 0.4}}

type adapter struct {
	schedule chain.Schedule
	metric   *metric
	stepSize float64
	deepest  int
	// window is the draws that this one should have, and began the progress at its start.
	window, began float64
	// turns counts the draws since the step size has been set afresh. logSum adds its logarithms over the last logCount.
	turns, logSum, logCount float64
	recentred               int
	data                    spreads // of the levels' values and pulls
	fixed                   bool    // the metric
	refines                 bool    // see refine.go
}

func (m *mover) newAdapter(s chain.Schedule) adapter {
	return adapter{schedule: s, metric: newMetric(m.Size), stepSize: m.step, deepest: maxDepth, data: newSpreads(m.Levels, false)}
}

// restart guesses the scales from one gradient.
func (p *puck) restart(gradient []float64) {
	if p.step == 0 {
		p.metric.guess(gradient)
		p.stepSize, p.window, p.deepest, p.turns = 0.5/math.Sqrt(math.Sqrt(float64(p.Size))), firstWindow, firstDepth, 0
	}
}

// adapt learns from a draw at evaluation number step. It reports whether the free coordinates have changed.
func (p *puck) adapt(step int64, chance float64) bool {
	s := p.schedule
	if step >= s.BurnIn {
		if p.logCount > 0 {
			p.stepSize, p.logCount = special.Exp(p.logSum/p.logCount), 0
		}
		// No tree may take over an eighth of what is left.
		p.deepest, p.refines = min(maxDepth, bits.Len64(uint64(s.Kept()/8))-1), p.leapfrogs == 0
		return false
	}
	progress := float64(step+1-s.Searched) / float64(s.BurnIn-s.Searched)
	p.adaptStep(chance)
	p.refines = p.leapfrogs == 0 && progress > firstRefined
	if p.fixed {
		p.logSum, p.logCount = p.logSum+special.Log(p.stepSize), p.logCount+1
		return false
	}
	p.metric.observe(p.current.white, p.current.outputs[1:][:p.Size])
	// A window that the next would not outlast by much runs on to the end.
	if p.fixed = progress >= lastMetric; p.fixed || p.metric.count() >= p.window && progress+float64(1.2*(progress-p.began)) < lastMetric {
		if shortest, changed := p.metric.improve(); changed {
			p.stepSize, p.turns = min(1, p.stepSize/shortest), min(p.turns, p.window/4)
		}
		clear(p.current.white)
		p.window, p.began = 1.5*p.window, progress
		// No tree may take over a fiftieth of the burn-in.
		if p.deepest < maxDepth && int64(100)<<p.deepest <= s.BurnIn {
			p.deepest++
		}
	}
	return p.recentre(progress)
}

// adaptStep is a Robbins–Monro step towards the wanted chance.
func (p *puck) adaptStep(chance float64) {
	p.turns++
	gain := special.Pow(p.turns, -0.6)
	if chance > 0.99 && p.turns < 5 {
		gain *= 3
	}
	p.stepSize = min(4, p.stepSize*special.Exp(gain*(chance-wantedChance)))
}

// recentre fits the factor exp(h·x − q·x²/2) to what the data say of each level x. Their pull on it would then be h − q·x.
func (p *puck) recentre(progress float64) (changed bool) {
	if p.Levels == 0 || p.recentred == len(recentrings) || progress < recentrings[p.recentred][0] {
		return false
	}
	levels := p.current.outputs[1+2*p.Size:]
	for k := range p.Levels {
		p.data.x[k], p.data.y[k] = levels[2*k], levels[2*k+1]
	}
	if p.data.add(); progress < recentrings[p.recentred][1] || p.data.count < firstWindow {
		return false
	}
	for k := range p.Levels {
		spread, pull := p.data.squaresX[k][0], p.data.squaresY[k][0]
		q := math.Sqrt(pull / spread)
		if h := p.data.meanY[k] + float64(q*p.data.meanX[k]); special.IsFinite(h) {
			settings := p.field.inputs[p.Size+2*k:]
			changed = changed || q*spread/p.data.count > 0.05 || settings[0][p.lane] > 0
			p.data.x[k], p.data.y[k] = q, h
		} else {
			p.data.x[k], p.data.y[k] = 0, 0
		}
	}
	for k := 0; k < p.Levels && changed; k++ {
		p.field.inputs[p.Size+2*k][p.lane], p.field.inputs[p.Size+2*k+1][p.lane] = p.data.x[k], p.data.y[k]
	}
	if p.recentred++; changed {
		p.began, p.fixed = progress, false
	}
	p.data.reset()
	return changed
}
