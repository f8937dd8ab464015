package hamiltonian

// This file grows the path of NUTS, with the multinomial choice of Betancourt (2017).
//
// The path doubles, forwards or backwards at random, until it turns back: the sum of its momenta points against the momentum at one of its ends.
// A new half counts only if no half, quarter or smaller part of it has turned. Each point is chosen in proportion to its weight, e^−H.

const maxDepth = 10

// stretch is 2^k points in a row: the sum of their momenta, and the momentum at each end.
type stretch struct{ sum, first, last []float64 }

type tree struct {
	// whole is the path so far, with its last end where it now grows, and open the complete stretches of the new half, the longest first.
	whole stretch
	open  []stretch
	depth int
	grown int // points of the new half
	// The path has the weight total, and the new half fresh. That has chosen a candidate.
	total, fresh float64
	candidate    spot
}

func (s *surface) newTree() (t tree) {
	next := func() stretch {
		return stretch{make([]float64, s.Size), make([]float64, s.Size), make([]float64, s.Size)}
	}
	for range maxDepth + 1 {
		t.open = append(t.open, next())
	}
	t.whole, t.open, t.candidate = next(), t.open[:0], s.newSpot()
	return t
}

func (s *stretch) begin(momentum []float64) {
	for j, v := range momentum {
		s.sum[j], s.first[j], s.last[j] = v, v, v
	}
}

// join adds the stretch that follows, and reports whether they go on in one direction.
// It also tests each with the nearest point of the other, as Stan does, lest a turn fall between them.
func (s *stretch) join(next *stretch) bool {
	var whole0, whole1, early0, early1, late0, late1 float64
	size := len(s.sum)
	first, last, nextSum, nextFirst, nextLast := s.first[:size], s.last[:size], next.sum[:size], next.first[:size], next.last[:size]
	for j, sum := range s.sum {
		whole, early, late := sum+nextSum[j], sum+nextFirst[j], last[j]+nextSum[j]
		whole0, whole1 = whole0+float64(whole*first[j]), whole1+float64(whole*nextLast[j])
		early0, early1 = early0+float64(early*first[j]), early1+float64(early*nextFirst[j])
		late0, late1 = late0+float64(late*last[j]), late1+float64(late*nextLast[j])
		s.sum[j], last[j] = whole, nextLast[j]
	}
	return whole0 > 0 && whole1 > 0 && early0 > 0 && early1 > 0 && late0 > 0 && late1 > 0
}

// plant starts a tree at the first end.
func (p *puck) plant() {
	p.ends[1].set(&p.ends[0])
	p.whole.begin(p.ends[0].momentum)
	p.depth, p.total = 0, 1
	p.turn()
}

// turn chooses the end that grows next.
func (p *puck) turn() {
	next := &p.ends[0]
	if p.length = p.stepSize; p.uniform() < 0.5 {
		next, p.length = &p.ends[1], -p.stepSize
	}
	if next != p.growing {
		p.whole.first, p.whole.last = p.whole.last, p.whole.first
	}
	p.growing, p.open, p.grown, p.fresh = next, p.open[:0], 0, 0
}

// grow adds the point that has just been computed, and reports whether the path goes on.
func (p *puck) grow(weight float64) bool {
	p.fresh += weight
	switch chosen := p.grown == 0 || p.uniform()*p.fresh < weight; {
	case chosen && p.needed > 0:
		p.candidate, p.landed = p.landed, p.candidate
	case chosen:
		p.take(&p.candidate, p.growing.theta, p.growing.white)
	}
	p.open = p.open[:len(p.open)+1]
	p.open[len(p.open)-1].begin(p.growing.momentum)
	p.grown++
	for count := p.grown; count%2 == 0; count /= 2 {
		last := len(p.open) - 1
		if !p.open[last-1].join(&p.open[last]) {
			return false
		}
		p.open = p.open[:last]
	}
	if p.grown < 1<<p.depth {
		return true
	}
	if p.uniform()*p.total < p.fresh { // this favours the new half, which is further from the start
		p.current, p.candidate = p.candidate, p.current
	}
	if p.total, p.depth = p.total+p.fresh, p.depth+1; !p.whole.join(&p.open[0]) || p.depth >= p.deepest {
		return false
	}
	p.turn()
	return true
}
