package program

import "math"

// This file says which uniforms a run of a loop gets.
//
// They are not consumed from a generator, one after another. Each has an address: uniform j of step k is the output of
// SplitMix64 (Steele, Lea and Flood 2014) at the state
//
//	key + Salts[j] + k·γ,
//
// where the key is a hash of the run's seed. So it depends on no other lane, nor on how many steps or uniforms there
// are, and may be computed in any order. vec.SplitMix computes it.

// gamma is γ, SplitMix64's increment: 2⁶⁴ divided by the golden ratio.
const gamma = 0x9e3779b97f4a7c15

// StepOffset returns k·γ, which step k adds to the addresses of its uniforms.
func StepOffset(step int64) uint64 { return uint64(step) * gamma }

// StreamOf hashes a run's seed, by the multipliers of SplitMix64.
//
// The seeds u and 1 − u share a key. The mask of the greater has all its bits set, which tells vec.SplitMix to mirror
// its uniforms. So antithetic seeds give antithetic runs.
func StreamOf(seed float64) (key, mask uint64) {
	// Choosing between integers compiles to conditional moves. A branch would be mispredicted half of the time.
	key = math.Float64bits(seed)
	mirrored := math.Float64bits(1 - seed)
	if seed > 0.5 {
		key = mirrored
		mask = math.MaxUint64
	}
	key *= 0xbf58476d1ce4e5b9
	key = (key ^ key>>32) * 0x94d049bb133111eb
	return key ^ key>>29, mask
}

// LeadingPlace returns the place in Leading of the node that stands for uniform j of a step, if there is one.
func (l *Loop) LeadingPlace(step int64, j int) (place int, ok bool) {
	drawnBefore := (step-1)*int64(len(l.Uniforms)) + int64(j)
	return int(drawnBefore), drawnBefore < int64(len(l.Leading))
}
