package compiler

import (
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/measure"
)

// withFlags serves the callers that still read the flags.
func (s Sampling) withFlags() Sampling {
	switch c := s.coordinates.(type) {
	case coords.Scores:
		s.Scored, s.Mapped, s.Leading = true, c.Mapped, c.Leading
		s.coordinates = nil
	case coords.Uniforms:
		s.ExactTail, s.Uneven, s.Leading = c.ExactTail, c.Weighted, c.Leading
		s.coordinates = nil
	}
	return s
}

// fromFlags serves the callers that still set them. Without it, Coordinates returns coords.Uniforms{} for nil.
func (s Sampling) fromFlags() coords.Coordinates {
	c := s.coordinates
	switch {
	case c != nil:
	case s.Free:
		c = coords.Free{}
	case s.FromTarget:
		c = coords.FromTarget{}
	case s.Scored:
		c = coords.Scores{Mapped: s.Mapped, Leading: s.Leading}
	default:
		c = coords.Uniforms{ExactTail: s.ExactTail, Weighted: s.Uneven, Leading: s.Leading}
	}
	if len(s.Placed) > 0 {
		c = coords.Placed(s.Placed, c)
	}
	if s.Smooth {
		c = coords.Smooth(c)
	}
	if s.Forgiving {
		c = coords.Tolerant(c)
	}
	if s.Defensive {
		c = coords.Defensive(c)
	}
	if s.Replayed {
		c = coords.Replayed(c)
	}
	return c
}

//go:fix inline
type Findings = findings.Findings

//go:fix inline
type Atoms = findings.Atoms

//go:fix inline
type Mended = findings.Erratum

//go:fix inline
type Feature = findings.Feature

//go:fix inline
type Level = coords.Level

//go:fix inline
type Free = coords.Chart

//go:fix inline
const (
	ProcessState       = findings.ProcessState
	Submatrix          = findings.Submatrix
	MatrixSpread       = findings.MatrixSpread
	ShuffledVector     = findings.ShuffledVector
	ConstantSample     = findings.ConstantSample
	ScaledByZero       = findings.ScaledByZero
	CertainMove        = findings.CertainMove
	LongData           = findings.LongData
	SumWithExponential = findings.SumWithExponential
	RankedSummary      = findings.RankedSummary
)

//go:fix inline
func LawFeature(family string) findings.Feature { return findings.LawFeature(family) }

//go:fix inline
type Function = builtin.Function

//go:fix inline
type GoFunction = builtin.GoFunction

//go:fix inline
type SummaryKind = builtin.SummaryKind

//go:fix inline
type Overrun = measure.Overrun

//go:fix inline
const (
	LeastRelativeSD = builtin.LeastRelativeSD
	LeadingUniforms = measure.LeadingUniforms
	MaxPlottedPath  = measure.MaxPlottedPath
	OverrunRemedy   = measure.OverrunRemedy
)

// FactorKeys is measure.FactorKeys, which a forwarder cannot carry.
var FactorKeys = measure.FactorKeys

//go:fix inline
func Functions() []*builtin.Function { return builtin.Functions() }

//go:fix inline
func SummaryNames() []string { return builtin.SummaryNames() }

//go:fix inline
func MakesLaw(name string) bool { return builtin.MakesLaw(name) }
