package method

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
)

// The parts of a trial, each with random streams of its own. Their numbers decide the draws, and must never change.
const (
	MainStreams = iota
	PilotStreams
	TuningStreams
	ResampleStreams
	StartStreams
	// LaterStreams are those of the stages of a trial with a tolerance.
	LaterStreams
)

const (
	// ChunkWork bounds the operations in a chunk, so that a costly integrand still spreads over the workers and stops
	// promptly.
	ChunkWork = 1 << 22
	// MaxPartValues bounds the numbers that are held at a time for some draws.
	MaxPartValues = 1 << 20
	// FarthestScore is the normal score of the least and the greatest uniform.
	FarthestScore = 8.2

	// normalIQR is the interquartile range of the standard normal law.
	normalIQR = 1.349
	// A spread between leastSpread and mostSpread has a square that neither underflows nor overflows.
	leastSpread = 1e-150
	mostSpread  = 1e150

	// none is the index of what is not there.
	none = -1
)

// ScoreUniform returns the uniform with that normal score, or the nearest that can be drawn.
func ScoreUniform(z float64) float64 {
	return special.NormalCDF(max(-FarthestScore, min(z, FarthestScore)))
}

// Alone is the request for a trial that no other worker helps with.
func Alone(key rng.Key) trial.Request { return trial.Request{Key: key, Team: trial.Alone{}} }

// ForFigure is the request for the draws of a method's own figure.
func ForFigure(key rng.Key) trial.Request {
	return trial.Request{Key: key.Child(rng.FigureStreams), Team: trial.Alone{}, ForFigure: true, Brief: true}
}

// Spread is the standard deviation that the interquartile range implies, or 1 if it implies none. It sorts the draws.
func Spread(draws []float64) float64 {
	slices.Sort(draws)
	interquartile := draws[len(draws)*3/4] - draws[len(draws)/4]
	spread := interquartile / normalIQR
	if spread > leastSpread && spread < mostSpread {
		return spread
	}
	return 1
}

// RequireLength accepts one number for all of so many components, or one for each. what names the option.
func RequireLength(numbers []float64, length int, at source.Pos, what string) error {
	if len(numbers) == 1 || len(numbers) == length {
		return nil
	}
	verb := plural.Choose(length, "is", "are")
	components := plural.Count(length, "component")
	return source.Errorf(at, "%s has %d numbers where there %s %s", what, len(numbers), verb, components).
		Fix("give one number for all, or one for each")
}

// Unknown returns so many NaNs.
func Unknown(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
