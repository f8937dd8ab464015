package findings

// Old serves the callers that still set compiler.Model's Findings, Atoms and Observe.
// Delete it with every line in internal/lang that ends in "// transition".
type Old struct {
	Findings *Findings
	Atoms    *Atoms
	Observe  func(name string)
}

func (o *Old) do(change func(*Findings)) {
	if o.Findings != nil {
		change(o.Findings)
	}
}

func (o *Old) evaluated(name string) {
	o.do(func(old *Findings) { old.MarkEvaluated(name) })
	if o.Observe != nil {
		o.Observe(name)
	}
}

func (o *Old) atoms(found Atoms) {
	if o.Atoms != nil {
		o.Atoms.Present = o.Atoms.Present || found.Present
		o.Atoms.Snapped = o.Atoms.Snapped || found.Snapped
	}
}
