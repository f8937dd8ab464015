package compiler

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Integer evaluates a constant formula without rounding, as the modulus 2^64 - 59 of a generator must be.
// Sums, products and powers may be of any size, and anything else must be under 2⁵³.
func (s *Scope) Integer(f formula.Formula, what string) (x *big.Int, err error) {
	_, err = s.Constants(f, what)
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	return s.integer(f.Root, f.Text, what), nil
}

// integer evaluates a part of the formula with that text.
func (s *Scope) integer(e formula.Expr, text, what string) *big.Int {
	// From here on a float64 no longer holds every whole number.
	const leastInexact = 1 << 53

	var exact *big.Int
	switch e := e.(type) {
	case *formula.Name:
		b := s.ev.Names().Binding(e.Name)
		if b != nil {
			exact = s.integer(b.Root, b.Text, what)
		}
	case *formula.Number:
		exact = digitsOf(e, text, what)
	case *formula.Binary:
		exact = s.integerOperation(e, text, what)
	}
	if exact != nil {
		return exact
	}

	x, _ := eval.AsNumber(s.ev.Eval(e, nil), e.Pos(), what).Value()
	if x != math.Floor(x) || math.Abs(x) >= leastInexact {
		const format = "%s must be made of exact whole numbers, and %s is none"
		panic(source.Errorf(e.Pos(), format, what, formula.FormatNumber(x)).
			Fix(`write all its digits in quotes, or a formula such as "2^64 - 59"`))
	}
	return big.NewInt(int64(x))
}

var digitRuns = regexp.MustCompile(`0[xob][0-9a-fA-F_]+|[0-9][0-9_]*`)

// digitsOf finds a literal, whose value has been rounded, among the whole numbers in the text. It may return nil.
func digitsOf(literal *formula.Number, text, what string) (found *big.Int) {
	for _, digits := range digitRuns.FindAllString(text, -1) {
		x, ok := new(big.Int).SetString(digits, 10)
		if !ok { // it has a prefix, or underscores
			x, ok = new(big.Int).SetString(digits, 0)
		}
		if !ok {
			continue
		}
		rounded, _ := strconv.ParseFloat(x.String(), 64)
		if rounded != literal.Value {
			continue
		}
		if found != nil && found.Cmp(x) != 0 {
			panic(source.Errorf(literal.At, "%s has two long numbers that are nearly the same", what).
				Fix("write its value as one number"))
		}
		found = x
	}
	return found
}

// integerOperation returns nil unless e is a sum, a difference, a product, or a power of moderate size.
func (s *Scope) integerOperation(e *formula.Binary, text, what string) *big.Int {
	const (
		// maxPowerBits keeps a power quick to compute, and is far more than any generator needs.
		maxPowerBits = 4096
		// maxExponentBits keeps the estimate of its size within an int64.
		maxExponentBits = 15
	)

	if !slices.Contains([]formula.Operator{formula.Plus, formula.Minus, formula.Times, formula.Power}, e.Op) {
		return nil
	}
	x := s.integer(e.X, text, what)
	y := s.integer(e.Y, text, what)
	switch {
	case e.Op == formula.Plus:
		return new(big.Int).Add(x, y)
	case e.Op == formula.Minus:
		return new(big.Int).Sub(x, y)
	case e.Op == formula.Times:
		return new(big.Int).Mul(x, y)
	case y.Sign() >= 0 && y.BitLen() <= maxExponentBits && int64(x.BitLen())*y.Int64() <= maxPowerBits:
		return new(big.Int).Exp(x, y, nil)
	}
	return nil
}
