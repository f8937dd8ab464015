package vec

// ProductRows is the number of a matrix's rows that Product takes together. Its number of columns must be a
// multiple of that too.
const ProductRows = 4

// Product computes sums[i] = starts[i] + Σ weights[j][i]·terms[j]. It rounds each product and adds them in order, as
// AddScaled would.
func Product(sums, terms [][]float64, starts [ProductRows]float64, weights [][ProductRows]float64) {
	const lanesAtOnce = 512 // of the sums, which then stay in the first cache
	for from := 0; from < len(sums[0]); from += lanesAtOnce {
		to := min(from+lanesAtOnce, len(sums[0]))
		for i, start := range starts {
			Fill(sums[i][from:to], start)
		}
		for j := 0; j < len(terms); j += ProductRows {
			x := terms[j : j+ProductRows]
			w := weights[j : j+ProductRows]
			addProducts(
				sums[0][from:to], sums[1][from:], sums[2][from:], sums[3][from:],
				x[0][from:], x[1][from:], x[2][from:], x[3][from:],
				w[0][0], w[1][0], w[2][0], w[3][0],
				w[0][1], w[1][1], w[2][1], w[3][1],
				w[0][2], w[1][2], w[2][2], w[3][2],
				w[0][3], w[1][3], w[2][3], w[3][3],
			)
		}
	}
}

// Transpose writes from[j][i] to dst[i][at + j], for each row of both.
func Transpose(dst [][]float64, at int, from [][]float64) {
	// Eight rows at a time fill a whole line of the cache in each row of dst. They are spelt out to stay in registers.
	j := 0
	for ; j+Line <= len(from); j += Line {
		rows := (*[Line][]float64)(from[j:])
		a := rows[0][:len(dst)]
		b := rows[1][:len(dst)]
		c := rows[2][:len(dst)]
		d := rows[3][:len(dst)]
		e := rows[4][:len(dst)]
		f := rows[5][:len(dst)]
		g := rows[6][:len(dst)]
		h := rows[7][:len(dst)]
		for i, row := range dst {
			line := (*[Line]float64)(row[at+j:])
			line[0] = a[i]
			line[1] = b[i]
			line[2] = c[i]
			line[3] = d[i]
			line[4] = e[i]
			line[5] = f[i]
			line[6] = g[i]
			line[7] = h[i]
		}
	}
	for ; j < len(from); j++ {
		for i, x := range from[j][:len(dst)] {
			dst[i][at+j] = x
		}
	}
}
