package reference

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

func (d *draw) unary(op formula.Operator, x value) value {
	if isLaw(x) {
		return d.binary(formula.Times, plain(-1), x)
	}
	return elementwise([]value{x}, func(args []value) value {
		a := args[0].(number)
		if op == formula.Not {
			return d.not(a)
		}
		return number{x: -a.x, zero: a.zero}
	})
}

func (d *draw) binary(op formula.Operator, x, y value) value {
	return elementwise([]value{x, y}, func(args []value) value {
		if isLaw(args[0]) || isLaw(args[1]) {
			return d.shiftOrScale(op, args[0], args[1])
		}
		return d.operate(op, args[0].(number), args[1].(number))
	})
}

func (d *draw) operate(op formula.Operator, a, b number) number {
	switch op {
	case formula.Plus:
		return d.add(a, b)
	case formula.Minus:
		return d.result(a.x - b.x)
	case formula.Times:
		return d.times(a, b)
	case formula.Divide:
		return d.over(a, b)
	case formula.Power:
		return d.power(a, b)
	case formula.And:
		return d.and(a, b)
	case formula.Or:
		return d.or(a, b)
	default:
		return d.compare(op, a.x, b.x)
	}
}

func (d *draw) add(a, b number) number { return d.result(a.x + b.x) }

func (d *draw) times(a, b number) number {
	if a.zero == falseZero || b.zero == falseZero {
		return condition(false)
	}
	product := d.result(a.x * b.x)
	d.doubtIfOutOfRange(product.x, a.x, b.x)
	return d.keepPassedZero(product, a, b)
}

func (d *draw) over(a, b number) number {
	if a.zero == falseZero {
		return a
	}
	d.doubtIf(b.x == 0 && a.x != 0, "the sign of a zero matters")
	return d.keepPassedZero(d.result(a.x/b.x), a)
}

func (d *draw) power(a, b number) number {
	d.doubtIf(a.x == 0 && b.x < 0, "the sign of a zero matters")
	if a.x < 0 {
		d.doubtIfClose(b.x, math.Round(b.x))
	}
	power := d.result(math.Pow(a.x, b.x))
	d.doubtIfOutOfRange(power.x, a.x, b.x)
	return d.keepPassedZero(power, a)
}

// keepPassedZero marks the result of an operation whose operands include a false comparison that may or may not count.
func (d *draw) keepPassedZero(result number, operands ...number) number {
	for _, operand := range operands {
		if operand.zero == plainZero {
			continue
		}
		d.doubtIf(math.IsNaN(result.x), "a false comparison may annul an undefined value")
		if result.x == 0 {
			result.zero = passedZero
		}
	}
	return result
}

// compare is NaN if either side is.
func (d *draw) compare(op formula.Operator, a, b float64) number {
	if math.IsNaN(a) || math.IsNaN(b) {
		return undefined
	}
	d.doubtIfClose(a, b)
	switch op {
	case formula.Less:
		return condition(a < b)
	case formula.LessEqual:
		return condition(a <= b)
	case formula.Greater:
		return condition(a > b)
	case formula.GreaterEqual:
		return condition(a >= b)
	case formula.Equal:
		return condition(a == b)
	default:
		return condition(a != b)
	}
}

// holds takes anything but 0 for true.
func (d *draw) holds(a number) number { return d.compare(formula.NotEqual, a.x, 0) }

func (d *draw) not(a number) number { return d.compare(formula.Equal, a.x, 0) }

// and is false if either side is, even if the other is NaN.
func (d *draw) and(a, b number) number {
	a = d.holds(a)
	b = d.holds(b)
	if a.x == 0 || b.x == 0 {
		return condition(false)
	}
	return plain(a.x * b.x)
}

func (d *draw) or(a, b number) number { return d.not(d.and(d.not(a), d.not(b))) }

// choose is if. It ignores the branch that it does not take.
func (d *draw) choose(args []value) value {
	return elementwise(args, func(args []value) value {
		switch d.holds(args[0].(number)).x {
		case 1:
			return args[1]
		case 0:
			return args[2]
		}
		return undefined
	})
}
