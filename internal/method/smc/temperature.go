package smc

import (
	"math"

	"github.com/mcrun/mcrun/internal/method/population"
)

// Three moves in four are those of differential evolution (ter Braak 2006): they add a multiple γ of the difference
// between two guides, which are particles of the pilot. Such a difference has the shape of a mode, or else leads from
// one mode to another. The fourth move is that of Crank and Nicolson, which suits many dimensions.

const (
	// firstGamma ÷ √dimensions is about the best γ for a normal law, which is 2.38 ÷ √(2·dimensions).
	firstGamma = 1.7
	// leastGamma ÷ √dimensions bounds γ, for a difference between two modes is refused however it is scaled down.
	leastGamma = 0.05
	// gammaAllowance is added to the share accepted, so that γ is tuned to a quarter and not to a third.
	gammaAllowance = 0.1
	// A proposal whose uniform is above jumpAbove takes the whole difference, and so may land in another mode.
	jumpAbove = 0.9

	firstSigma = 0.5
)

// temperature is the law prior × L^β, with its moves.
type temperature struct {
	beta float64
	// guides are the pilot's particles at the temperature before. The trial does not move them, so its moves are fixed.
	guides population.Cloud
	gamma  float64
	// sigma is the size of the move of Crank and Nicolson.
	sigma float64
}

func firstTemperature(dimensions int) temperature {
	return temperature{gamma: firstGamma / math.Sqrt(float64(dimensions)), sigma: firstSigma}
}

func isCrankNicolson(move int) bool {
	return move%4 == 1
}

// LogFactor implements population.Level.
func (t *temperature) LogFactor(logLikelihood float64) float64 {
	return float64(t.beta * logLikelihood)
}

// Propose implements population.Level.
func (t *temperature) Propose(r *population.Run, move int, proposed, current population.Cloud) population.Proposal {
	if isCrankNicolson(move) {
		return r.CrankNicolson(proposed, current, t.sigma)
	}

	// Each chain takes three uniforms: two for its guides, and one that varies γ.
	uniforms := make([]float64, 3*current.Len())
	r.Stream.Fill(uniforms)
	guides := float64(t.guides.Len())
	for i := range current.Len() {
		from := int(uniforms[3*i] * guides)
		to := int(uniforms[3*i+1] * guides)
		u := uniforms[3*i+2]

		gamma := t.gamma * (0.5 + u)
		if u > jumpAbove {
			gamma = 1
		}
		for j, column := range t.guides.Scores {
			proposed.Scores[j][i] = math.FMA(gamma, column[to]-column[from], current.Scores[j][i])
		}
	}
	return population.Symmetric
}

// tune takes the share of the pilot's chains that have accepted a move.
func (t *temperature) tune(move int, share float64) {
	if isCrankNicolson(move) {
		// This move has so few turns that each counts twice.
		t.sigma = population.StepRule.Next(t.sigma, share)
		t.sigma = population.StepRule.Next(t.sigma, share)
		return
	}
	least := leastGamma / math.Sqrt(float64(len(t.guides.Scores)))
	t.gamma = max(least, population.StepRule.Next(t.gamma, share+gammaAllowance))
}
