// Package hamiltonian is Hamiltonian Monte Carlo (HMC), and its No-U-Turn sampler (NUTS).
//
// # Hamiltonian Monte Carlo
//
// The aim is a Markov chain of positions θ that follow a density p(θ). Each draw gives the position a fresh momentum
// r, which is standard normal, and so the energy
//
//	H(θ, r) = −log p(θ) + |r|²/2.
//
// The pair then moves as a particle would without friction on the surface −log p. That motion conserves H, so a point
// far along the path is as likely as its start. We follow it only approximately, by leapfrog steps that take one
// gradient of log p each. The error ΔH in the energy is what the choice of the next draw must correct:
//
//   - HMC takes a fixed number of steps, and moves to their end with the probability min(1, e^−ΔH).
//   - NUTS doubles the path until it turns back on itself, and picks one of its points in proportion to e^−ΔH.
//
// For example, under a standard normal law the path is a circle in the plane of θ and r. With steps of 0.5 it has
// gone half of the way round after about six, so NUTS stops at a path of eight points or fewer.
//
// # Why it is a state machine
//
// The papers write NUTS as a recursive function that calls the gradient wherever it needs one. Here the gradient is
// a program that serves many chains at once, one in each lane, and is far cheaper for each when it does. But at a
// given moment one chain is at the third leaf of its tree, and another at the hundredth. If each called the gradient
// from within its recursion, they could not share the call. If all kept in step, all would wait for the longest tree.
//
// So the control is turned inside out. A chain leaves the position whose gradient it wants in its lane, and returns.
// One run of the program answers all the lanes, and chainState.advance takes each chain as far as its next request.
// What the recursion would have on its call stack is kept in the chain's tree.
//
// # The files, in the order of reading
//
//	leapfrog.go     a point of a path, and one step from it
//	chain.go        one chain: start a path, take a gradient, end the path
//	hmc.go          where a path of HMC ends, and what is drawn from it
//	nuts.go         the same for NUTS: the doubling, the U-turn test, the choice of a point
//	refine.go       steps that NUTS takes in several parts, where the target is narrow
//	adapt.go        the plan of the burn-in, which tunes what the next three files hold
//	stepsize.go     the length of a step
//	metric.go       the shape of the target
//	centring.go     the coordinates of a hierarchical model
//	diagnostics.go  what a chain reports about itself
//	mover.go        the link to package chain, which finds the starts and averages the draws
//	smooth.go       the refusal of targets that no gradient can guide
//
// # Sources
//
//   - Duane, Kennedy, Pendleton and Roweth (1987), "Hybrid Monte Carlo".
//   - Neal (2011), "MCMC using Hamiltonian dynamics".
//   - Hoffman and Gelman (2014), "The No-U-Turn Sampler".
//   - Betancourt (2017), "A Conceptual Introduction to Hamiltonian Monte Carlo".
package hamiltonian
