package hamiltonian

// scatter follows the mean of a series of vectors, and the sums of the products of their deviations from it. Those are
// the covariances times the count. It updates both with each vector, by the method of Welford (1962), which never
// subtracts two large sums.
type scatter struct {
	// next is where the caller writes a vector before it calls addNext, which overwrites it.
	next  []float64
	count float64
	mean  []float64
	// products is the lower triangle of the sums. Unless it is dense, each row holds only its entry on the diagonal.
	products [][]float64
	dense    bool
}

func newScatter(size int, dense bool) scatter {
	s := scatter{
		next:     make([]float64, size),
		mean:     make([]float64, size),
		products: make([][]float64, size),
		dense:    dense,
	}
	for i := range s.products {
		length := 1
		if dense {
			length = i + 1
		}
		s.products[i] = make([]float64, length)
	}
	return s
}

func (s *scatter) addNext() {
	s.count++
	share := 1 - 1/s.count

	deviations := s.next
	for i, row := range s.products {
		deviations[i] -= s.mean[i]
		s.mean[i] += deviations[i] / s.count

		firstColumn := i + 1 - len(row)
		for j, other := range deviations[firstColumn : i+1] {
			row[j] += float64(share * deviations[i] * other)
		}
	}
}

// diagonal returns the sum of the squared deviations of one coordinate.
func (s *scatter) diagonal(i int) float64 {
	row := s.products[i]
	return row[len(row)-1]
}

func (s *scatter) reset() {
	s.count = 0
	clear(s.mean)
	for _, row := range s.products {
		clear(row)
	}
}
