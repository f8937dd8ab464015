package pipeline

// TakeSieves replaces an estimator's by those of another, which has run. It returns how many outputs have one.
func (e *Estimator) TakeSieves(other *Estimator) (count int) {
	e.sieves = other.sieves
	for _, s := range e.sieves.made.byOutput {
		if s.Sieve != nil {
			count++
		}
	}
	return count
}
