package compiler

import (
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Compilation is a series of scopes that serve one purpose, such as loading a file or preparing one of its methods.
// It adds up their findings. And once one of them has expanded past a limit, the others stop at once with the same
// problem, for each would take as long again to get there.
//
// The zero value is ready for use, on one goroutine. A nil or closed one opens scopes that stand alone, and may be
// used on many.
type Compilation struct {
	limit *eval.Limit
	// own are the reports of its scopes, and aside those of the scopes from NewScopeAside.
	// It keeps no scope, so that a graph which is done with can be freed.
	own   []eval.Report
	aside []eval.Report
	parts []*Compilation
	// settled has what MarkUsed has been told and, once it is closed, all its findings.
	settled findings.Findings
	closed  bool
}

func (c *Compilation) isOpen() bool { return c != nil && !c.closed }

func (c *Compilation) sharedLimit() *eval.Limit {
	if c.limit == nil {
		c.limit = &eval.Limit{}
	}
	return c.limit
}

// NewScope returns a scope in which nothing is evaluated yet, and whose findings count as the compilation's.
func (c *Compilation) NewScope(model Model, sampling Sampling) *Scope {
	if !c.isOpen() {
		return NewScope(model, sampling)
	}
	scope := newScope(model, sampling, c.sharedLimit())
	scope.compilation = c
	c.own = append(c.own, scope.ev.Report())
	return scope
}

// NewScopeAside returns a scope that takes another look at formulas that have been compiled before.
// It has a limit of its own, and of its findings only Evaluated counts.
func (c *Compilation) NewScopeAside(model Model, sampling Sampling) *Scope {
	scope := NewScope(model, sampling)
	if c.isOpen() {
		c.aside = append(c.aside, scope.ev.Report())
	}
	return scope
}

// Part returns a compilation within this one. It shares the limit, and its findings count for both.
func (c *Compilation) Part() *Compilation {
	if !c.isOpen() {
		return &Compilation{}
	}
	part := &Compilation{limit: c.sharedLimit()}
	c.parts = append(c.parts, part)
	return part
}

// MarkUsed records that the definition at that place is needed, though no formula may name it.
func (c *Compilation) MarkUsed(at source.Pos) {
	if c.isOpen() {
		c.settled.MarkUsed(at)
	}
}

// Findings returns the sum of all that its scopes and parts have found so far.
func (c *Compilation) Findings() findings.Findings {
	var all findings.Findings
	if c == nil {
		return all
	}
	all.Merge(c.settled)
	for _, report := range c.own {
		report.AddTo(&all)
	}
	for _, report := range c.aside {
		var found findings.Findings
		report.AddTo(&found)
		all.Merge(findings.Findings{Evaluated: found.Evaluated})
	}
	for _, part := range c.parts {
		all.Merge(part.Findings())
	}
	return all
}

// Close returns the findings, and ends their collection: what its scopes find from here on does not count.
func (c *Compilation) Close() findings.Findings {
	if c.isOpen() {
		*c = Compilation{settled: c.Findings(), closed: true}
	}
	return c.Findings()
}
