package compiler

// KeepRowsFrom sets the length from which vectors are kept as rows, so that a test can have one formula in both forms.
func (s *Scope) KeepRowsFrom(length int) { s.ev.KeepRowsFrom(length) }
