package sir

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// streamingResampler resamples draws as they stream by. It generates the resample's uniforms
// in ascending order (Bentley and Saxe 1980), and walks the weights' running sum past them.
type streamingResampler struct {
	stream   rng.Stream
	batch    [resampleBlock]float64
	coming   []float64 // the part of it that is still to be passed
	logTotal float64

	left     int64   // uniforms that no batch has held
	logAbove float64 // log(1 − u), for the last that one has
	nextAt   float64
	passed   float64
	distinct int64
	weights  []float64
}

func newStreamingResampler(key rng.Key, size int64, logTotal float64) *streamingResampler {
	p := &streamingResampler{left: size, logTotal: logTotal}
	p.stream.Seed(key.Child(method.ResampleStreams))
	p.advance()
	return p
}

func (p *streamingResampler) advance() {
	if len(p.coming) == 0 {
		p.refill()
	}
	p.nextAt, p.coming = p.coming[0], p.coming[1:]
}

func (p *streamingResampler) refill() {
	if p.left == 0 {
		p.coming = append(p.batch[:0], math.Inf(1))
		return
	}
	p.coming = p.batch[:min(p.left, resampleBlock)]
	p.stream.Fill(p.coming)
	vec.Log(p.coming, p.coming)
	for i, log := range p.coming {
		p.logAbove, p.left = p.logAbove+log/float64(p.left), p.left-1
		p.coming[i] = p.logAbove
	}
	vec.Expm1(p.coming, p.coming)
	vec.Neg(p.coming, p.coming)
}

// pick adds to indices those of the next draws that are resampled. It calls flush, which must empty it, when it is full and at the end.
func (p *streamingResampler) pick(logWeights []float64, indices *[]int, flush func() error) error {
	p.weights = slices.Grow(p.weights[:0], len(logWeights))[:len(logWeights)]
	vec.Affine(p.weights, logWeights, -p.logTotal, 1)
	vec.Exp(p.weights, p.weights)
	for i, weight := range p.weights {
		if p.passed += weight; p.nextAt < p.passed {
			p.distinct++
		}
		for ; p.nextAt < p.passed; p.advance() {
			if *indices = append(*indices, i); len(*indices) == resampleBlock {
				if err := flush(); err != nil {
					return err
				}
			}
		}
	}
	return flush()
}

// backlog holds the draws of the chunks that await the picker, which must take them in order.
type backlog struct {
	trial.Team
	waiting [][][]float64
	spare   *sync.Pool // of *[][]float64
	take    func(columns [][]float64) error
	err     error
}

// add exchanges a chunk's columns for spare ones.
func (b *backlog) add(c *pipeline.Chunk) error {
	b.waiting, c.Kept = append(b.waiting, c.Kept), nil
	if spare, reused := b.spare.Get().(*[][]float64); reused {
		c.Kept = *spare
	}
	return b.err
}

func (b *backlog) drain() {
	for _, columns := range b.waiting {
		if b.err == nil {
			b.err = b.take(columns)
		}
		b.spare.Put(&columns)
	}
	b.waiting = b.waiting[:0]
}

// Each implements trial.Team. One worker picks from the last chunks while the others compute the next.
func (b *backlog) Each(count int, do func(index int)) {
	b.Team.Each(1+count, func(index int) {
		if index == 0 {
			b.drain()
		} else {
			do(index - 1)
		}
	})
}

// Spent implements trial.Team. A second pass has been reported already.
func (*backlog) Spent(int64) {}
