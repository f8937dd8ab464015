package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var cauchyFamily = Family{
	Name:     "cauchy",
	Doc:      "heavy tails, no mean",
	Params:   scalars("location", "scale"),
	Standard: []float64{0, 1},
	build:    locationScale(cauchy{}),
}

var (
	opCauchyQuantile = program.Binary("cauchy_quantile", vec.CauchyQuantile)
	opAtan2          = program.Binary("atan2", vec.Atan2)
	opLog1pSquare    = program.Unary("log1p_square", vec.Log1pSquare)
)

// cauchy has the density 1/(π(1+x²)).
type cauchy struct{ continuous }

func (cauchy) Quantile(u Uniform) node { return u.apply(opCauchyQuantile) }

func (cauchy) LogPDF(x node) node { return x.Const(-special.Log(math.Pi)).Sub(opLog1pSquare.Apply(x)) }

func (l cauchy) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }

// Tail is ½ ± atan(x)/π, written as one angle so that a small tail keeps its digits.
func (cauchy) Tail(side Side, x node) node {
	angle := opAtan2.Apply(x.Const(1), side.of(x.Neg(), x))
	return angle.Div(x.Const(math.Pi))
}
