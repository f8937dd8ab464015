package law

import "strings"

// Families lists every law that a formula can name.
var Families = []*Family{
	// Continuous.
	&uniformFamily,
	&normalFamily,
	&lognormalFamily,
	&exponentialFamily,
	&gammaFamily,
	&betaFamily,
	&chisqFamily,
	&studentFamily,
	&fisherFamily,
	&cauchyFamily,
	&laplaceFamily,
	&logisticFamily,
	&gumbelFamily,
	&weibullFamily,
	&paretoFamily,
	&rayleighFamily,
	&triangularFamily,
	&inverseGammaFamily,

	// Discrete.
	&bernoulliFamily,
	&rademacherFamily,
	&binomialFamily,
	&poissonFamily,
	&geometricFamily,
	&negativeBinomialFamily,
	&hypergeometricFamily,
	&integersFamily,
	&discreteFamily,

	// Of vectors.
	&mvnormalFamily,
	&brownianFamily,
	&dirichletFamily,
	&multinomialFamily,
	&permutationFamily,
	&sampleFamily,

	// Made of other laws, or of a formula.
	&truncatedFamily,
	&mixtureFamily,
	&customFamily,

	// No probability law, but written like one.
	&intervalFamily,
}

// Find returns the family of that name, or nil.
func Find(name string) *Family {
	for _, family := range Families {
		if family.Name == name {
			return family
		}
	}
	return nil
}

// Family is a named way to build laws.
type Family struct {
	Name string
	// Doc is its line in the manual's table of laws.
	Doc    string
	Params []Param
	// Standard holds the arguments of a call that gives none, as in normal().
	Standard []float64

	// byMoments, if set, builds it from its mean and standard deviation.
	byMoments func(*Args) Law
	// One of these is set: build for the law of a number, and buildJoint for that of a vector.
	build      func(*Args) Law
	buildJoint func(*Args) Joint
}

// Param is a parameter of a family.
type Param struct {
	Name  string
	Shape Shape
	// Others are names under which the same quantity may be given in another convention.
	Others []string
	// Named says that conventions split users, so the argument must be given by name.
	Named bool
	// Optional says that the last argument may be left out.
	Optional bool
}

// Shape is the kind of value that a parameter takes.
type Shape int

// The shapes. Given a vector in place of a Scalar or a Base, the compiler builds one law for each element.
const (
	Scalar Shape = iota
	Vector
	Matrix
	ScalarOrVector // either, taken whole
	Base           // a law
	Components     // all the remaining arguments, which are laws
	Density        // a function of one number
)

// The ends of a range may be called as reports call them.
var (
	lowerEnd = Param{Name: "a", Others: []string{"min"}}
	upperEnd = Param{Name: "b", Others: []string{"max"}}
)

// scalars returns parameters that are single numbers.
func scalars(names ...string) []Param {
	params := make([]Param, len(names))
	for i, name := range names {
		params[i].Name = name
	}
	return params
}

// Usage shows a call of the family, as in "normal(mean, sd)".
func (f *Family) Usage() string {
	names := make([]string, len(f.Params))
	for i, param := range f.Params {
		names[i] = param.Name
		switch {
		case param.Named:
			names[i] += " = …"
		case param.Shape == Components:
			names[i] += ", …"
		}
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}
