package stratified

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "stratified",
	Slot:    method.PointsSlot,
	Options: []string{"by", "strata", "breaks", "allocation", "pilot"},
	Summary: "Cuts a variable's range into strata, draws a fixed number of points in each, " +
		"and weights each stratum's average by its probability. Only the variance within the strata remains.",
	Parse: parse,
}

const (
	// maxStrata is as many as a trial may have points.
	maxStrata = setting.MaxBudget
	// defaultPilot is the share of n from which optimal allocation measures the strata.
	defaultPilot = 0.1
)

// options has at most one of strata and breaks.
type options struct {
	by     []variableName
	strata *setting.Expression
	// count is that of the strata, if WithStrata has given it and no file.
	count int64
	// onePointEach says that strata is "n".
	onePointEach bool
	breaks       *setting.Expression
	optimal      bool
	pilot        *setting.Expression
}

// variableName is an item of the option by.
type variableName struct {
	name string
	at   source.Pos
}

func parse(p method.Parser) method.Builder {
	o := options{pilot: p.Expression("pilot")}
	for _, item := range p.Get("by").AsList() {
		if p.Expect(item, document.Text, "by", `by = "x"`) {
			o.by = append(o.by, variableName{name: formula.Canonical(strings.TrimSpace(item.Text)), at: item.At})
		}
	}

	if p.Has("strata") && p.Has("breaks") {
		p.Log.Add(source.Errorf(p.Get("breaks").At, "strata and breaks both say where to cut").
			Fix("keep strata for equally likely strata, or breaks for your own cut points"))
	} else {
		strata := p.Get("strata")
		o.strata = p.Expression("strata")
		o.onePointEach = strata != nil && strata.Kind == document.Text && keyword.Choice(strata.Text) == "n"
		o.breaks = p.Expression("breaks")
	}

	o.optimal = p.Choice(keys.Allocation) == "optimal"
	strataFollowN := o.onePointEach || !p.Has("strata") && !p.Has("breaks")
	if o.optimal && strataFollowN {
		const message = "optimal allocation needs a fixed set of strata to share the points among"
		p.Log.Add(source.Errorf(p.Get("allocation").At, message).Fix("add strata = 10, or breaks = [0, 1, 2]"))
	}
	return o
}

// WithStrata returns the kind with the option strata = count. But a sample that is too small for so many gets fewer,
// where a file's would be refused: its user has not asked for them.
func WithStrata(count int64) method.Part {
	return method.Part{
		Kind:    &Kind,
		Builder: options{count: count},
		Written: []results.Definition{{Name: "strata", Formula: strconv.FormatInt(count, 10)}},
	}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, base method.Method) method.Method {
	s := &stratification{at: setup.At, byAt: setup.At, onePointEach: o.onePointEach, optimal: o.optimal}
	for _, variable := range o.by {
		s.addVariable(setup, variable)
	}
	if o.count > 0 {
		s.counts = []int64{o.count}
		s.mayHaveFewer = true
	}
	if o.strata != nil {
		s.at = o.strata.At
	}
	if o.strata != nil && !o.onePointEach {
		s.setCounts(setup, setup.Eval.Counts(o.strata, maxStrata))
	}
	if o.breaks != nil {
		s.at = o.breaks.At
		s.setBreaks(setup, setup.Eval.Numbers(o.breaks))
	}
	s.pilot = setup.Eval.Share(o.pilot, defaultPilot)

	recipe := pipeline.Extend(setup, base)
	recipe.Source = s
	recipe.Checks = append(recipe.Checks, func() { o.checkBesideOthers(recipe, s) })
	return recipe
}

// checkBesideOthers refuses the options that do not suit the method's other kinds.
func (o options) checkBesideOthers(recipe *pipeline.Recipe, s *stratification) {
	if recipe.Learns() && s.breaks != nil {
		const message = "%s changes the law that it draws from, so strata cut at fixed breaks have no fixed probability"
		recipe.Log.Add(source.Errorf(s.at, message, recipe.Name).Fix("give strata, a count, instead"))
	}
	if !recipe.Learns() && !o.optimal && o.pilot != nil {
		recipe.Log.Add(source.Errorf(o.pilot.At, "proportional allocation has no pilot").
			Fix(`add allocation = "optimal", or remove pilot`))
	}
}

func (s *stratification) addVariable(setup *method.Setup, variable variableName) {
	err := setup.Model.RequireVariable(variable.name, variable.at)
	if err != nil {
		setup.Log.Add(err)
		return
	}
	if slices.Contains(s.by, variable.name) {
		setup.Log.Add(source.Errorf(variable.at, "by names %s twice", variable.name).Fix("name it once"))
	}
	s.by = append(s.by, variable.name)
	s.byAt = variable.at
}

// setCounts takes a count of strata for each variable, or one count for the whole grid.
func (s *stratification) setCounts(setup *method.Setup, counts []int64) {
	s.counts = counts
	axes := s.axisCount()
	switch {
	case len(counts) == 1 && axes > 1:
		s.counts = factorize(counts[0], axes)
		if slices.Contains(s.counts, 1) {
			noun := plural.Choose(counts[0], "stratum", "strata")
			setup.Log.Add(source.Errorf(s.at, "%d %s cannot form a grid over %d variables", counts[0], noun, axes).
				Fix("give a count for each variable, as in strata = [10, 10]"))
		}
	case counts != nil && len(counts) != axes:
		setup.Log.Add(source.Errorf(s.at, "strata has %d counts for %s", len(counts), plural.Count(axes, "variable")).
			Fix("list the variables under by, one for each count"))
	}
}

func (s *stratification) setBreaks(setup *method.Setup, breaks []float64) {
	s.breaks = breaks
	switch {
	case len(s.by) > 1:
		setup.Log.Add(source.Errorf(s.at, "breaks cut one variable, but by names %d", len(s.by)).
			Fix("name one, or give strata instead"))
	case !slices.IsSorted(breaks):
		setup.Log.Add(source.Errorf(s.at, "breaks must increase").Fix("list them from least to greatest"))
	}
}

// factorize returns a count for each axis, all of about equal size, whose product is total.
// It deals out the prime factors, the greatest first, each to the axis that has the least so far.
func factorize(total int64, axes int) []int64 {
	var primes []int64
	for p := int64(2); total > 1; p++ {
		if p*p > total {
			p = total // what is left is prime
		}
		for total%p == 0 {
			primes = append(primes, p)
			total /= p
		}
	}

	grid := slices.Repeat([]int64{1}, axes)
	for _, p := range slices.Backward(primes) {
		least := slices.Index(grid, slices.Min(grid))
		grid[least] *= p
	}
	return grid
}
