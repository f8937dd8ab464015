package compiler

import (
	"math"
	"math/big"
	"regexp"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// maxIntegerBits bounds a power.
const maxIntegerBits = 4096

// Integer evaluates a constant formula without rounding. Sums, products and powers may be of any size, and anything else must be under 2⁵³.
func (s *Scope) Integer(f formula.Formula, what string) (x *big.Int, err error) {
	if _, err = s.Constants(f, what); err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	return s.integer(f.Root, f.Text, what), nil
}

var digitRuns = regexp.MustCompile(`0[xob][0-9a-fA-F_]+|[0-9][0-9_]*`)

func (s *Scope) integer(e formula.Expr, text, what string) *big.Int {
	switch e := e.(type) {
	case *formula.Name:
		if b := s.names[e.Name]; b != nil {
			return s.integer(b.Root, b.Text, what)
		}
	case *formula.Number: // its value has been rounded, but its digits are in the text
		var found *big.Int
		for _, run := range digitRuns.FindAllString(text, -1) {
			x, ok := new(big.Int).SetString(run, 10)
			if !ok {
				x, ok = new(big.Int).SetString(run, 0)
			}
			if rounded, _ := strconv.ParseFloat(x.String(), 64); !ok || rounded != e.Value {
				continue
			} else if found != nil && found.Cmp(x) != 0 {
				panic(source.Errorf(e.At, "%s has two long numbers that are nearly the same", what).Fix("write its value as one number"))
			}
			found = x
		}
		if found != nil {
			return found
		}
	case *formula.Binary:
		switch e.Op {
		case formula.Plus:
			return new(big.Int).Add(s.integer(e.X, text, what), s.integer(e.Y, text, what))
		case formula.Minus:
			return new(big.Int).Sub(s.integer(e.X, text, what), s.integer(e.Y, text, what))
		case formula.Times:
			return new(big.Int).Mul(s.integer(e.X, text, what), s.integer(e.Y, text, what))
		case formula.Power:
			if x, y := s.integer(e.X, text, what), s.integer(e.Y, text, what); y.Sign() >= 0 && y.BitLen() < 16 && int64(x.BitLen())*y.Int64() <= maxIntegerBits {
				return new(big.Int).Exp(x, y, nil)
			}
		default:
		}
	}
	x, _ := asNumber(s.eval(e, nil), e.Pos(), what).Value()
	if x != math.Floor(x) || math.Abs(x) >= 1<<53 {
		panic(source.Errorf(e.Pos(), "%s must be made of exact whole numbers, and %s is none", what, formula.FormatNumber(x)).Fix(`write all its digits in quotes, or a formula such as "2^64 - 59"`))
	}
	return big.NewInt(int64(x))
}
