package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Column is a block of observations, Values·2^Exponent. Size is the mean
// absolute value, on the same scale, of the numbers that they were made from.
// A Size within 2^±200 keeps every square and product in range.
type Column struct {
	Values   []float64
	Exponent int
	Size     float64
	Sum      float64
	NonZero  int
}

// NewColumn measures the values.
func NewColumn(values []float64, exponent int) Column {
	sum, size, nonZero := vec.Survey(values)
	return Column{values, exponent, size / float64(len(values)), sum, int(nonZero)}
}

// Moments holds the means of some columns and their centred cross products.
// It is stable, because only deviations from a mean are ever multiplied, and
// scaled, because each column carries a binary exponent.
//
// Filled by Observe and Pool, it describes a sample. Filled by AddStrata and
// Add, it describes an estimator: the products are then the covariances of the means.
type Moments struct {
	count    float64
	columns  []moment
	products []float64 // the full square matrix
}

type moment struct {
	mean, carry float64 // their exact sum is the mean
	size        float64
	exponent    int
	delta       float64 // scratch for Pool
}

// NewMoments returns empty moments for that many columns.
func NewMoments(columns int) Moments {
	return Moments{columns: make([]moment, columns), products: make([]float64, columns*columns)}
}

// Reset empties m.
func (m *Moments) Reset() {
	m.count = 0
	clear(m.columns)
	clear(m.products)
}

// Count returns the number of observations.
func (m *Moments) Count() float64 { return m.count }

// Observe makes m describe one block. The products are of the deviations within
// consecutive groups of the given length. scratch has a buffer for each column,
// which may be the column's own.
func (m *Moments) Observe(columns []Column, group int, scratch [][]float64) {
	length := len(columns[0].Values)
	m.count = float64(length)
	for j, column := range columns {
		centred, mean := scratch[j][:length], column.Sum/m.count
		left, squares := vec.Centre(centred, column.Values, mean)
		m.columns[j] = moment{mean: mean, carry: left / m.count, size: column.Size, exponent: column.Exponent}
		if group < length {
			centreGroups(centred, group)
		}
		for i := range j + 1 {
			product := squares
			if i < j || group < length {
				product = vec.Dot(scratch[i][:length], centred)
			}
			if group == length { // the corrected two-pass formula
				product -= float64(m.count * m.columns[i].carry * m.columns[j].carry)
			}
			m.products[i*len(columns)+j], m.products[j*len(columns)+i] = product, product
		}
	}
}

// ObserveTwoPoints makes m describe a sample in which some observations are all hit, and the others all miss.
func (m *Moments) ObserveTwoPoints(hit, miss []float64, hits, count float64) {
	m.count = count
	share := hits / count
	for i := range hit {
		size := float64(share*math.Abs(hit[i])) + float64((1-share)*math.Abs(miss[i]))
		m.columns[i] = moment{mean: miss[i] + float64(share*(hit[i]-miss[i])), size: size}
		for j := range hit {
			m.products[i*len(hit)+j] = hits * (1 - share) * (hit[i] - miss[i]) * (hit[j] - miss[j])
		}
	}
}

func centreGroups(values []float64, group int) {
	if group == 2 { // the usual strata
		for ; len(values) >= 2; values = values[2:] {
			apart := (values[0] - values[1]) / 2
			values[0], values[1] = apart, -apart
		}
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

// Pool adds a further sample from the same distribution, by the update of Chan,
// Golub and LeVeque (1979). It may rescale other.
func (m *Moments) Pool(other *Moments) {
	if other.count == 0 {
		return
	}
	m.align(other)
	total := m.count + other.count
	share := other.count / total
	for j := range m.columns {
		own, theirs := &m.columns[j], &other.columns[j]
		if m.count == 0 {
			*own = *theirs
			own.delta = 0
			continue
		}
		own.delta = (theirs.mean - own.mean) + (theirs.carry - own.carry)
		own.add(float64(own.delta * share))
		own.size += float64((theirs.size - own.size) * share)
	}
	between, width := m.count*share, len(m.columns)
	for i := range width {
		for j := range width {
			m.products[i*width+j] += other.products[i*width+j] + float64(m.columns[i].delta*m.columns[j].delta*between)
		}
	}
	m.count = total
}

// AddStrata adds the contribution of equally sampled strata of total
// probability mass: mass·mean to the means, and Σ p²s²/n to their covariances.
// It leaves sample rescaled.
func (m *Moments) AddStrata(sample *Moments, mass float64, strata int64) {
	divisor := math.Inf(1)
	if perStratum := sample.count / float64(strata); perStratum > 1 {
		divisor = float64(strata) * sample.count * (perStratum - 1)
	}
	sample.scale(mass, divisor)
	m.Add(sample)
}

// Blend makes an estimator the average of itself and an independent one, which gets that share. It leaves other rescaled.
func (m *Moments) Blend(other *Moments, share float64) {
	m.scale(1-share, 1)
	other.scale(share, 1)
	m.Add(other)
}

// scale multiplies the columns by factor, and divides their products by divisor too.
func (m *Moments) scale(factor, divisor float64) {
	fraction, exponent := math.Frexp(factor)
	for j := range m.columns {
		c := &m.columns[j]
		c.mean, c.carry, c.size, c.exponent = c.mean*fraction, c.carry*fraction, c.size*fraction, c.exponent+exponent
	}
	weight := fraction * fraction / divisor
	for k := range m.products {
		m.products[k] *= weight
	}
}

// Add sums two independent estimators. It may rescale other.
func (m *Moments) Add(other *Moments) {
	if other.count == 0 {
		return
	}
	m.align(other)
	m.count += other.count
	for j, theirs := range other.columns {
		own := &m.columns[j]
		own.carry += theirs.carry
		own.add(theirs.mean)
		own.size += theirs.size
	}
	vec.Add(m.products, m.products, other.products)
}

// add is Knuth's two-sum: carry keeps what the addition rounds away.
func (c *moment) add(x float64) {
	sum := c.mean + x
	absorbed := sum - c.mean
	c.carry += (c.mean - (sum - absorbed)) + (x - absorbed)
	c.mean = sum
}

// align brings each column of m and other to the larger of their exponents. A column of zeros suits any.
func (m *Moments) align(other *Moments) {
	for j := range m.columns {
		switch own, theirs := &m.columns[j], &other.columns[j]; {
		case own.exponent == theirs.exponent:
		case own.size == 0:
			own.exponent = theirs.exponent
		case theirs.size == 0:
			theirs.exponent = own.exponent
		case own.exponent < theirs.exponent:
			m.rescale(j, theirs.exponent)
		default:
			other.rescale(j, own.exponent)
		}
	}
}

func (m *Moments) rescale(j, exponent int) {
	c, width := &m.columns[j], len(m.columns)
	factor := math.Ldexp(1, c.exponent-exponent)
	c.mean, c.carry, c.size, c.exponent = c.mean*factor, c.carry*factor, c.size*factor, exponent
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

// Covariance returns the product of two linear combinations of the columns.
func (m *Moments) Covariance(a, b []Wide) Wide {
	sum, _ := m.product(a, b)
	return sum
}

// product also returns the sum of the terms' sizes.
func (m *Moments) product(a, b []Wide) (sum, gross Wide) {
	for i := range a {
		for j := range b {
			if a[i].IsZero() || b[j].IsZero() {
				continue
			}
			term := Scaled(m.products[i*len(m.columns)+j], m.columns[i].exponent+m.columns[j].exponent).Mul(a[i]).Mul(b[j])
			sum, gross = sum.Add(term), gross.Add(term.Abs())
		}
	}
	return sum, gross
}

// SD returns the root of a combination's product with itself, or 0 if that is lost to cancellation.
func (m *Moments) SD(a []Wide) Wide {
	sd, _ := m.ResolvedSD(a)
	return sd
}

// ResolvedSD also tells a true 0 from one that only means "too small to compute".
func (m *Moments) ResolvedSD(a []Wide) (sd Wide, resolved bool) {
	variance, gross := m.product(a, a)
	if variance.Less(gross.Times(64 * Epsilon)) {
		return Wide{}, !variance.Abs().Less(gross) // a lone term that rounding has made negative is a true 0
	}
	return variance.Sqrt(), true
}
