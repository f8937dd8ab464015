package qmc

import (
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// The entries for the table of kinds. Each set's construction has its own file in package pointset.
var (
	LHS = setKind("lhs", &pointset.LatinHypercube, []string{"variation"},
		"Cuts every variable's range into n equally likely slices, and draws one point in each, paired at random. "+
			"That removes the variance which the variables cause one at a time.")
	Sobol = sequenceKind("sobol", &pointset.Sobol,
		"Takes the points of Sobol's sequence, which fill the cube far more evenly than random ones.")
	Halton = sequenceKind("halton", &pointset.Halton,
		"Takes the points of Halton's sequence, "+
			"which mirrors the digits of 0, 1, 2, … in another prime base for each dimension.")
	Faure = sequenceKind("faure", &pointset.Faure,
		"Takes the points of Faure's sequence, "+
			"which uses one prime base and mixes the digits differently for each dimension.")
	Niederreiter = sequenceKind("niederreiter", &pointset.Niederreiter,
		"Takes the points of Niederreiter's sequence in base 2, which is built from irreducible polynomials.")
	Lattice = sequenceKind("lattice", &pointset.Lattice,
		"Takes the points of a rank-1 lattice: the multiples of one vector, wrapped into the cube. "+
			"It suits smooth, periodic integrands best.")
)

// sequenceKind returns the kind of a set that also has a classical form, in which nothing is random.
func sequenceKind(name string, family *pointset.Family, summary string) method.Kind {
	summary += " Unless they are to be classical, each trial randomizes them afresh, " +
		"and the spread of the trials gives the error."
	return setKind(name, family, []string{"randomize", "variation"}, summary)
}

func setKind(name string, family *pointset.Family, optionKeys []string, summary string) method.Kind {
	parse := func(p method.Parser) method.Builder {
		return options{
			name:        name,
			family:      family,
			randomized:  p.Switch("randomize", true),
			randomizeAt: p.Place("randomize"),
			variation:   setting.ParseByName(p.Get("variation"), "variation"),
		}
	}
	return method.Kind{Name: name, Slot: method.PointsSlot, Options: optionKeys, Summary: summary, Parse: parse}
}

type options struct {
	name        string
	family      *pointset.Family
	randomized  bool
	randomizeAt *source.Pos
	variation   *setting.ByName
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, base method.Method) method.Method {
	recipe := pipeline.Extend(setup, base)
	s := &setSource{options: o}
	recipe.Source = s
	recipe.Checks = append(recipe.Checks, func() { s.checkBesideOthers(recipe) })
	return recipe
}

// checkBesideOthers refuses the options that do not suit the method's other kinds.
func (s *setSource) checkBesideOthers(recipe *pipeline.Recipe) {
	s.variations = evaluateVariations(recipe, s.variation)
	if recipe.Learns() && !s.randomized {
		const message = "%s tunes itself on random draws, so it cannot be the classical, fixed sequence"
		recipe.Log.Add(source.Errorf(*s.randomizeAt, message, recipe.Name).Fix("remove randomize = false"))
	}
}
