package hamiltonian

import "github.com/mcrun/mcrun/internal/engine/rng"

// uniforms hands out a chain's random numbers one at a time. A stream is fast only when it makes many at once.
type uniforms struct {
	stream rng.Stream
	buffer [64]float64
	// unused is the number at the front of the buffer that have not been handed out.
	unused int
}

func (u *uniforms) next() float64 {
	if u.unused == 0 {
		u.stream.Fill(u.buffer[:])
		u.unused = len(u.buffer)
	}
	u.unused--
	return u.buffer[u.unused]
}
