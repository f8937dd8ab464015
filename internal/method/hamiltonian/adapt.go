package hamiltonian

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/method/chain"
)

// The burn-in tunes three things, which are all fixed before any draw counts. By its progress, from 0 to 1:
//
//	step size   after every path; averaged from 0.85 on
//	metric      at the end of each window of draws, the last of which ends at 0.85
//	centring    at 0.15 and at 0.4; a change starts the other two afresh
//
// The burn-in is counted in gradients, not in draws. Under a poor metric one deep tree could spend it all, so the first
// windows are short and the first trees shallow. Both grow as the metric improves.

const (
	// firstWindow is the number of draws that give the first metric.
	firstWindow = 5
	// windowGrowth is the ratio of each window's draws to those of the one before.
	windowGrowth = 1.5
	// nextWindowCost is about the ratio of their gradients. It is lower, since a better metric shortens the paths.
	nextWindowCost = 1.2
	// firstDepthLimit is the most doublings of a tree in the first window.
	firstDepthLimit = 3

	// metricDeadline is the progress at which the metric is fixed.
	metricDeadline = 0.85
	// refiningStart is the progress until which a step that is too long is no sign of a narrow place.
	refiningStart = 0.5

	// No tree may take more than one part in burnInPerTree of the burn-in.
	burnInPerTree = 50
	// No tree may take more than one part in keptPerTree of what follows it.
	keptPerTree = 8
)

// adaptation holds the settings of one chain that the burn-in tunes.
type adaptation struct {
	stepSize stepSizeTuner
	metric   *metric
	centring centring
	// depthLimit is the most doublings that a tree may have.
	depthLimit int
	// refinesSteps says that a step may be taken in several parts.
	refinesSteps bool

	schedule chain.Schedule
	// mayRefine is false for HMC.
	mayRefine bool
	// windowDraws is the least number of draws in the present window.
	windowDraws float64
	// windowStart is the progress at which it began.
	windowStart float64
	// metricFixed says that the last window is over.
	metricFixed bool
}

func (m *mover) newAdaptation(schedule chain.Schedule) adaptation {
	return adaptation{
		stepSize:   stepSizeTuner{value: m.step},
		metric:     newMetric(m.target.Size),
		centring:   newCentring(m.target.Levels),
		depthLimit: maxDepth,
		schedule:   schedule,
		mayRefine:  m.isNUTS(),
	}
}

// restart guesses the metric and the step size from one gradient.
func (a *adaptation) restart(gradient []float64) {
	a.metric.guess(gradient)
	a.stepSize.restart(len(gradient))
	a.windowDraws = firstWindow
	a.depthLimit = firstDepthLimit
}

// learn takes a draw, and the mean acceptance probability of its path. It reports whether the centring has changed.
func (a *adaptation) learn(evaluation int64, acceptance float64, draw *position) (recentred bool) {
	if evaluation >= a.schedule.BurnIn {
		a.finish()
		return false
	}
	progress := float64(evaluation+1-a.schedule.Searched) / float64(a.schedule.BurnIn-a.schedule.Searched)

	a.stepSize.update(acceptance)
	a.refinesSteps = a.mayRefine && progress > refiningStart
	if a.metricFixed {
		a.stepSize.addToAverage()
		return false
	}

	a.metric.observe(draw.whitened, draw.Gradient)
	a.metricFixed = progress >= metricDeadline
	if a.metricFixed || a.windowIsOver(progress) {
		a.endWindow(progress)
		// The whitened coordinates have changed. Only their spread within a window matters, so any origin will do.
		clear(draw.whitened)
	}

	recentred = a.centring.learn(progress, draw.Levels)
	if recentred {
		a.windowStart = progress
		a.metricFixed = false
	}
	return recentred
}

// windowIsOver reports whether the window has its draws, and a further one would fit. Otherwise it runs on to the end.
func (a *adaptation) windowIsOver(progress float64) bool {
	nextEnd := progress + float64(nextWindowCost*(progress-a.windowStart))
	return a.metric.observed() >= a.windowDraws && nextEnd < metricDeadline
}

// endWindow improves the metric from the window's draws, and starts a longer window.
func (a *adaptation) endWindow(progress float64) {
	leastStretch, changed := a.metric.improve()
	if changed {
		// The narrowest direction has limited the step, and keeps the step that it had. If the metric is right, the
		// target is standard normal, and needs no step above 1. The gain is raised, to correct this guess quickly.
		a.stepSize.value = min(1, a.stepSize.value/leastStretch)
		a.stepSize.updates = min(a.stepSize.updates, a.windowDraws/4)
	}
	a.windowDraws *= windowGrowth
	a.windowStart = progress

	deeperTree := int64(2) << a.depthLimit
	if a.depthLimit < maxDepth && burnInPerTree*deeperTree <= a.schedule.BurnIn {
		a.depthLimit++
	}
}

// finish sets what holds after the burn-in. Further calls change nothing.
func (a *adaptation) finish() {
	a.stepSize.useAverage()
	a.refinesSteps = a.mayRefine

	largestTree := uint64(a.schedule.Kept() / keptPerTree)
	a.depthLimit = min(maxDepth, floorLog2(largestTree))
}

func floorLog2(n uint64) int {
	return bits.Len64(n) - 1
}
