package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file accumulates the means and covariances of some columns, block by block.
//
// The textbook's Σx² − (Σx)²/n loses all its digits if the mean is 10⁹ and the spread is 1. So only deviations from a
// mean are ever multiplied. Each block is centred on its own mean, and two samples are then joined exactly:
//
//	mean     = mean₁ + δ·n₂/n                      where δ = mean₂ − mean₁ and n = n₁ + n₂
//	products = products₁ + products₂ + δ·δᵀ·n₁·n₂/n
//
// That is the update of Chan, Golub and LeVeque (1979). Each column also carries a binary exponent, so that values of
// 10⁻²⁰⁰ can be squared.

// Column is a block of observations, Values·2^Exponent.
type Column struct {
	Values   []float64
	Exponent int
	// Size is the mean absolute value, on the same scale, of the numbers that they were made from.
	// A Size within 2^±200 keeps every square and product in range.
	Size float64
	// Sum is that of the Values.
	Sum float64
	// NonZero counts those other than 0.
	NonZero int
}

// NewColumn measures the values.
func NewColumn(values []float64, exponent int) Column {
	sum, absoluteSum, nonZero := vec.SumsAndCount(values)
	size := absoluteSum / float64(len(values))
	return Column{Values: values, Exponent: exponent, Size: size, Sum: sum, NonZero: int(nonZero)}
}

// Moments holds the means of some columns, and a matrix of products. It has two uses:
//
//   - Filled by Observe and Pool, it describes a sample. The products are then the sums of those of the deviations.
//   - Filled by AddStrata and Add, it describes an estimator. The products are then the covariances of the means.
type Moments struct {
	count   float64
	columns []columnMean
	// products is the full square matrix, row by row. Each is in the units of its two columns' exponents.
	products []float64
}

// columnMean is what Moments knows of one column, in units of 2^exponent.
type columnMean struct {
	// mean + carry is the mean, to about twice the digits of a float64.
	mean  float64
	carry float64
	// size is the mean absolute value.
	size     float64
	exponent int
	// delta is memory for Pool's δ.
	delta float64
}

// add is Knuth's two-sum: the carry keeps what the addition rounds away.
func (c *columnMean) add(x float64) {
	sum := c.mean + x
	absorbed := sum - c.mean
	c.carry += (c.mean - (sum - absorbed)) + (x - absorbed)
	c.mean = sum
}

// multiply scales its numbers, and leaves the exponent.
func (c *columnMean) multiply(factor float64) {
	c.mean *= factor
	c.carry *= factor
	c.size *= factor
}

// NewMoments returns empty moments for that many columns.
func NewMoments(columns int) Moments {
	return Moments{columns: make([]columnMean, columns), products: make([]float64, columns*columns)}
}

// Reset empties m.
func (m *Moments) Reset() {
	m.count = 0
	clear(m.columns)
	clear(m.products)
}

// Count returns the number of observations.
func (m *Moments) Count() float64 { return m.count }

// Observe makes m describe one block. The products are of the deviations within consecutive groups of the given
// length, which are its strata. It leaves those deviations in buffers, which may be the columns' own memory.
func (m *Moments) Observe(columns []Column, group int, buffers [][]float64) {
	length := len(columns[0].Values)
	width := len(columns)
	grouped := group < length
	m.count = float64(length)

	for j, column := range columns {
		// The deviations from a rounded mean do not quite add up to 0, and what they leave corrects it.
		deviations := buffers[j][:length]
		mean := column.Sum / m.count
		leftOver, squares := vec.Centre(deviations, column.Values, mean)
		m.columns[j] = columnMean{mean: mean, carry: leftOver / m.count, size: column.Size, exponent: column.Exponent}
		if grouped {
			centreGroups(deviations, group)
		}

		for i := range j + 1 {
			product := squares
			if i < j || grouped {
				product = vec.Dot(buffers[i][:length], deviations)
			}
			if group == length {
				product -= float64(m.count * m.columns[i].carry * m.columns[j].carry) // the corrected two-pass formula
			}
			m.products[i*width+j] = product
			m.products[j*width+i] = product
		}
	}
}

// centreGroups subtracts from each group of consecutive values its own mean.
func centreGroups(values []float64, group int) {
	if group == 2 {
		centrePairs(values)
		return
	}

	for ; len(values) > 0; values = values[group:] {
		sum := 0.0
		for _, x := range values[:group] {
			sum += x
		}
		mean := sum / float64(group)
		for i := range group {
			values[i] -= mean
		}
	}
}

// centrePairs is centreGroups for the usual strata, of two points each.
func centrePairs(values []float64) {
	for ; len(values) >= 2; values = values[2:] {
		deviation := (values[0] - values[1]) / 2
		values[0] = deviation
		values[1] = -deviation
	}
}

// ObserveTwoPoints makes m describe a sample with only two kinds of observation. Of count in all, so many are hits,
// whose columns have the values hit. The others have the values miss.
func (m *Moments) ObserveTwoPoints(hit, miss []float64, hits, count float64) {
	m.count = count
	share := hits / count
	for i := range hit {
		mean := miss[i] + float64(share*(hit[i]-miss[i]))
		size := float64(share*math.Abs(hit[i])) + float64((1-share)*math.Abs(miss[i]))
		m.columns[i] = columnMean{mean: mean, size: size}
		for j := range hit {
			m.products[i*len(hit)+j] = hits * (1 - share) * (hit[i] - miss[i]) * (hit[j] - miss[j])
		}
	}
}

// Pool adds a further sample from the same distribution. It may rescale other.
func (m *Moments) Pool(other *Moments) {
	if other.count == 0 {
		return
	}
	m.alignExponents(other)
	total := m.count + other.count
	share := other.count / total

	for j := range m.columns {
		own := &m.columns[j]
		theirs := &other.columns[j]
		if m.count == 0 {
			*own = *theirs
			own.delta = 0
			continue
		}
		own.delta = (theirs.mean - own.mean) + (theirs.carry - own.carry)
		own.add(float64(own.delta * share))
		own.size += float64((theirs.size - own.size) * share)
	}

	weightOfDelta := m.count * share
	width := len(m.columns)
	for i := range width {
		for j := range width {
			betweenSamples := float64(m.columns[i].delta * m.columns[j].delta * weightOfDelta)
			m.products[i*width+j] += other.products[i*width+j] + betweenSamples
		}
	}
	m.count = total
}

// AddStrata adds to an estimator the sample of some strata, which have equal probabilities p and n points each, and
// that mass together. It adds mass × mean to the means, and Σ p²·s²/n to their covariances. It leaves sample rescaled.
func (m *Moments) AddStrata(sample *Moments, mass float64, strata int64) {
	// With p = mass/strata and s² = products/(n − 1), that is mass² × products over this. One point has no variance.
	divisor := math.Inf(1)
	if n := sample.count / float64(strata); n > 1 {
		divisor = float64(strata) * sample.count * (n - 1)
	}
	sample.scale(mass, divisor)
	m.Add(sample)
}

// Blend makes an estimator the weighted average of itself and an independent one, which gets that share.
// It leaves other rescaled.
func (m *Moments) Blend(other *Moments, share float64) {
	m.scale(1-share, 1)
	other.scale(share, 1)
	m.Add(other)
}

// Add sums two independent estimators. It may rescale other.
func (m *Moments) Add(other *Moments) {
	if other.count == 0 {
		return
	}
	m.alignExponents(other)

	m.count += other.count
	for j, theirs := range other.columns {
		own := &m.columns[j]
		own.carry += theirs.carry
		own.add(theirs.mean)
		own.size += theirs.size
	}
	vec.Add(m.products, m.products, other.products)
}

// scale multiplies the columns by a factor, and so their products by its square. It divides those by divisor too.
func (m *Moments) scale(factor, divisor float64) {
	fraction, exponent := math.Frexp(factor)
	for j := range m.columns {
		m.columns[j].multiply(fraction)
		m.columns[j].exponent += exponent
	}

	weight := fraction * fraction / divisor
	for k := range m.products {
		m.products[k] *= weight
	}
}

// alignExponents brings each column of m and other to the larger of their exponents. A column of zeros suits any.
func (m *Moments) alignExponents(other *Moments) {
	for j := range m.columns {
		own := &m.columns[j]
		theirs := &other.columns[j]
		switch {
		case own.exponent == theirs.exponent:
			continue
		case own.size == 0:
			own.exponent = theirs.exponent
		case theirs.size == 0:
			theirs.exponent = own.exponent
		case own.exponent < theirs.exponent:
			m.setExponent(j, theirs.exponent)
		default:
			other.setExponent(j, own.exponent)
		}
	}
}

// setExponent writes column j in other units.
func (m *Moments) setExponent(j, exponent int) {
	column := &m.columns[j]
	factor := math.Ldexp(1, column.exponent-exponent)
	column.multiply(factor)
	column.exponent = exponent

	// Its row and its column both get the factor, and so its own square gets it twice.
	width := len(m.columns)
	for i := range width {
		m.products[i*width+j] *= factor
		m.products[j*width+i] *= factor
	}
}

// Mean returns the mean of column j.
func (m *Moments) Mean(j int) Wide {
	return Scaled(m.columns[j].mean+m.columns[j].carry, m.columns[j].exponent)
}

// Size returns the mean absolute value of column j.
func (m *Moments) Size(j int) Wide { return Scaled(m.columns[j].size, m.columns[j].exponent) }

// Covariance returns aᵀ · products · b.
// For an estimator that is the covariance of two linear combinations of its means.
func (m *Moments) Covariance(a, b []Wide) Wide {
	sum, _ := m.bilinear(a, b)
	return sum
}

// bilinear is Covariance. It also returns the sum of the terms' absolute values, by which its rounding error goes.
func (m *Moments) bilinear(a, b []Wide) (sum, absoluteSum Wide) {
	for i := range a {
		for j := range b {
			if a[i].IsZero() || b[j].IsZero() {
				continue // its product may be NaN
			}
			product := Scaled(m.products[i*len(m.columns)+j], m.columns[i].exponent+m.columns[j].exponent)
			term := product.Mul(a[i]).Mul(b[j])
			sum = sum.Add(term)
			absoluteSum = absoluteSum.Add(term.Abs())
		}
	}
	return sum, absoluteSum
}

// SD returns the root of a combination's Covariance with itself, or 0 if that is lost to cancellation.
func (m *Moments) SD(a []Wide) Wide {
	sd, _ := m.ResolvedSD(a)
	return sd
}

// lostToCancellation is the share of its terms under which a variance is only their rounding error.
const lostToCancellation = 64 * Epsilon

// ResolvedSD also tells a true 0 from one that only means "too small to compute".
func (m *Moments) ResolvedSD(a []Wide) (sd Wide, resolved bool) {
	variance, absoluteSum := m.bilinear(a, a)
	if variance.Less(absoluteSum.Times(lostToCancellation)) {
		// A lone term that rounding has made negative is a true 0.
		nothingCancelled := !variance.Abs().Less(absoluteSum)
		return Wide{}, nothingCancelled
	}
	return variance.Sqrt(), true
}
