package config

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

const (
	maxResamples = 100_000
	// maxTallies bounds the memory of a trial's resamples. Each resample has a tally for each estimand.
	maxTallies = 1 << 20
	// talliesPerSketch is about the memory that a resample needs for each value that it ranks.
	talliesPerSketch = 100
)

// useBootstrap evaluates the option bootstrap, and refuses it where resampling would not work.
func useBootstrap(setup *method.Setup, built method.Method, option *setting.Expression) {
	setup.Bootstrap = int(setup.Eval.Count(option, 0, maxResamples))
	tallies := 0
	for _, e := range setup.Estimands {
		tallies += setup.Bootstrap * (1 + talliesPerSketch*len(e.RankedNear()))
	}

	bootstrapper, ok := built.(method.Bootstrapper)
	switch {
	case !ok || !bootstrapper.Bootstraps():
		const message = "the bootstrap resamples independent draws, and those of %s are not"
		setup.Log.Add(source.Errorf(option.At, message, setup.Name).
			Fix("remove bootstrap; the spread of the trials gives the error of any method"))
	case setup.Tolerance != nil:
		const message = "the bootstrap resamples a trial of a fixed size, but tolerance lets that grow"
		setup.Log.Add(source.Errorf(option.At, message).Fix("remove one of the two"))
	case setup.Bootstrap == 1:
		setup.Log.Add(source.Errorf(option.At, "one resample has no spread").Fix("write bootstrap = 200"))
	case tallies > maxTallies:
		setup.Log.Add(source.Errorf(option.At, "so many resamples of so many estimates would not fit in memory").
			Fix("lower bootstrap to %d, or shorten the curves", setup.Bootstrap*maxTallies/tallies))
	}
}
