package law

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var normalFamily = Family{
	Name:     "normal",
	Doc:      "Gaussian; give var= in place of the standard deviation sd if you prefer",
	Params:   []Param{{Name: "mean"}, {Name: "sd", Others: []string{"var"}}},
	Standard: []float64{0, 1},
	build: func(a *Args) Law {
		mean := a.finite(0)
		sd := a.spread(1, mean)
		if a.given[1].Name == "var" {
			sd = sd.Sqrt()
		}
		return located(normal{}, mean, sd)
	},
}

var (
	opNormalQuantile = program.Binary("normal_quantile", vec.NormalQuantile).WithDraw(false, vec.NormalScore)
	opLogNormalCDF   = program.Unary("log_normal_cdf", vec.LogNormalCDF)
	opNormalCDF      = program.Unary("normal_cdf", vec.NormalCDF).WithinUnit()
)

// normal has the density exp(−x²/2)/√(2π).
type normal struct{ continuous }

func (normal) LogPDF(x node) node             { return x.Square().Times(-0.5).Plus(-special.LogSqrt2Pi) }
func (normal) LogTail(side Side, x node) node { return opLogNormalCDF.Apply(side.of(x, x.Neg())) }
func (normal) Tail(side Side, x node) node    { return opNormalCDF.Apply(side.of(x, x.Neg())) }

func (normal) Quantile(u Uniform) node {
	// The quantile of a uniform that Scored has made is that score.
	score := u.P.Operand(opNormalCDF)
	if score != nil && u.Q.Operand(opNormalCDF) != nil {
		return score
	}
	return u.apply(opNormalQuantile)
}

// Scored returns the Uniform that has the normal score z. Both its tails are exact, as far as |z| = 37.
func Scored(z *program.Node) Uniform {
	return Uniform{opNormalCDF.Apply(z), opNormalCDF.Apply(z.Neg())}
}
