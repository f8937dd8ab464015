package vec

import "github.com/mcrun/mcrun/internal/maths/special"

// lanes are the partial results of a reduction: element i goes to lane i mod 16,
// whatever the width of the registers. The order is fixed, so the rounding is too.
type lanes [16]float64

func lanesOf(start float64) (l lanes) {
	for i := range l {
		l[i] = start
	}
	return l
}

func (l *lanes) sum() float64 { return l.merge(func(a, b float64) float64 { return a + b }) }

func (l *lanes) greatest() float64 {
	return l.merge(func(a, b float64) float64 { return special.Pick(a > b, a, b) })
}

// merge joins each lane with the one 8, 4, 2 and 1 further on, as the assembly does.
func (l *lanes) merge(join func(a, b float64) float64) float64 {
	for apart := len(l) / 2; apart > 0; apart /= 2 {
		for i := range apart {
			l[i] = join(l[i], l[i+apart])
		}
	}
	return l[0]
}

// SumAbs returns Σ|a|, which is finite only if every element is.
func SumAbs(a []float64) float64 {
	_, size, _ := SumsAndCount(a)
	return size
}

// CountNonZero counts the elements other than ±0.
func CountNonZero(a []float64) int {
	_, _, count := SumsAndCount(a)
	return int(count)
}

// Greatest returns the largest element: −∞ if there is none, NaN if one is NaN.
func Greatest(a []float64) float64 {
	largest, unknown := greatestNumber(a)
	return largest + unknown
}

// Range returns the least and the greatest of the elements that are not NaN: +∞ and −∞ if there is none.
func Range(a []float64) (least, greatest float64) {
	up, down := greatestEachWay(a)
	return 0 - down, up + 0 // a zero has the same sign whatever the order of the lanes
}
