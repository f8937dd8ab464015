package compiler

// Mended is a part of the language that some release has computed wrongly.
// Stored trials that rest on one are used only if they are newer than its mending.
type Mended int

// The parts. CHANGELOG.md says what was wrong with each.
const (
	// ProcessState is any process.
	ProcessState Mended = iota
	// Submatrix is m[rows, columns] with a vector of rows.
	Submatrix
	// MatrixSpread is var, cov or cor of a matrix.
	MatrixSpread
	// ShuffledVector is permutation of a vector.
	ShuffledVector
	// ConstantSample is skewness, kurtosis or cor of a vector, which may be constant.
	ConstantSample
	// ScaledByZero is a law times a random number that may be 0.
	ScaledByZero
	// CertainMove is a chain's move that takes turns with others, and is a law with one value.
	CertainMove
)

// ObserveCertainMove notes one, which only the chain can tell.
func (s *Scope) ObserveCertainMove() { s.observeMended(CertainMove) }

func (s *Scope) observeMended(part Mended) {
	if s.findings.Mended == nil {
		s.findings.Mended = map[Mended]bool{}
	}
	s.findings.Mended[part] = true
}
