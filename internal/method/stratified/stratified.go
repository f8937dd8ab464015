// Package stratified is stratified sampling (Cochran 1977, chapter 5).
//
// The range of a uniform is cut into strata with probabilities p_k, and stratum k gets n_k points. The estimate Σ p_k · mean_k
// has the variance Σ p_k²·σ_k²/n_k: the differences between the strata's means have dropped out. It is least for n_k ∝ p_k·σ_k (Neyman 1934).
package stratified

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "stratified", Slot: method.PointsSlot, Options: []string{"by", "strata", "breaks", "allocation", "pilot"},
	Summary: "Cuts a variable's range into strata, draws a fixed number of points in each, and weights each stratum's average by its probability. " +
		"Only the variance within the strata remains.",
	Build: pipeline.Part(readStrata),
}

const (
	maxStrata = 1_000_000_000_000
	// maxListedStrata bounds the strata that are sized one by one: those from breaks, or with a pilot.
	maxListedStrata = 100_000
)

// stratification is what a stratified method's options say.
type stratification struct {
	at      source.Pos // of strata or breaks
	by      []string
	byAt    source.Pos
	counts  []int64 // one for each variable, if given
	onePer  bool    // strata = "n"
	breaks  []float64
	bands   []points.Band
	optimal bool
	pilot   float64
}

func readStrata(recipe *pipeline.Recipe) {
	s := &stratification{at: recipe.At, byAt: recipe.At}
	recipe.Source, recipe.Checks = s, append(recipe.Checks, func() { s.check(recipe) })
	for _, item := range recipe.Options.Get("by").AsList() {
		name := formula.Canonical(strings.TrimSpace(item.Text))
		if !recipe.Read.Expect(item, document.Text, "by", `by = "x"`) || recipe.Log.Add(recipe.Model.RequireVariable(name, item.At)) {
			continue
		}
		if slices.Contains(s.by, name) {
			recipe.Log.Add(source.Errorf(item.At, "by names %s twice", name).Fix("name it once"))
		}
		s.by, s.byAt = append(s.by, name), item.At
	}
	strata, breaks := recipe.Options.Get("strata"), recipe.Options.Get("breaks")
	switch {
	case strata != nil && breaks != nil:
		recipe.Log.Add(source.Errorf(breaks.At, "strata and breaks both say where to cut").Fix("keep strata for equally likely strata, or breaks for your own cut points"))
	case strata != nil:
		s.readCounts(recipe, strata)
	case breaks != nil:
		s.readBreaks(recipe, breaks)
	}

	allocation := recipe.Options.Get("allocation")
	s.optimal = recipe.Read.Choice(allocation, keys.Allocation) == "optimal"
	s.pilot = recipe.Read.Share(recipe.Options.Get("pilot"), "pilot", 0.1)
	if s.optimal && (s.onePer || strata == nil && breaks == nil) {
		recipe.Log.Add(source.Errorf(allocation.At, "optimal allocation needs a fixed set of strata to share the points among").
			Fix("add strata = 10, or breaks = [0, 1, 2]"))
	}
}

func (s *stratification) check(recipe *pipeline.Recipe) {
	switch pilot := recipe.Options.Get("pilot"); {
	case recipe.Learns() && s.breaks != nil:
		recipe.Log.Add(source.Errorf(s.at, "%s changes the law that it draws from, so strata cut at fixed breaks have no fixed probability", recipe.Name).
			Fix("give strata, a count, instead"))
	case pilot != nil && !recipe.Learns() && !s.optimal:
		recipe.Log.Add(source.Errorf(pilot.At, "proportional allocation has no pilot").Fix(`add allocation = "optimal", or remove pilot`))
	}
}

func (s *stratification) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) (err error) {
	if e.Plan, err = s.plan(b, recipe.Paired); s.optimal {
		e.Allocate = func(t *pipeline.Trial, plan *points.Plan) (*points.Plan, int64, error) {
			return neyman(t, plan, s.pilot)
		}
	}
	return err
}

func (*stratification) Annotate(*pipeline.Recipe, *pipeline.Estimator, *trial.Job) {}

func (*stratification) Qualify(t *trial.Traits) { t.Independent = false }

func (s *stratification) Describe(a *typeset.Account, v *typeset.Average) {
	v.Sum = func(term func(string) string) string {
		return `\sum_k \frac{p_k}{n_k} ` + v.Series(term, "n_k", "{ki}")
	}
	a.Define("p_k", "is the probability of stratum "+typeset.Inline("k"))
	a.Define("n_k", "is its number of points")
	if v.Paired {
		a.Say("Each pair is mirrored within its own stratum.")
	}
	if s.optimal {
		v.Piloted = true
		a.Say("A pilot measures each stratum's standard deviation, and the points are shared in proportion to that times its probability (Neyman).")
	}
}

func (s *stratification) Axes(recipe *pipeline.Recipe, scope *compiler.Scope, p *schedule.Program, recompile func() *compiler.Scope) []compiler.Coordinate {
	axes := s.chooseAxes(recipe, scope, p)
	if s.breaks != nil && !recipe.Failed() && recipe.Model.RequireVariable(s.by[0], s.at) != nil {
		recipe.Log.Add(source.Errorf(s.at, "breaks cut a variable of the target, and a process has no one value to cut").Fix("give strata, a count, instead"))
	} else if s.breaks != nil && !recipe.Failed() {
		recipe.Sampling.ExactTail = s.by[0] // known only now, if it is the default
		recipe.Log.Add(s.locateBreaks(recompile()))
	}
	return axes
}

// chooseAxes returns the uniform to stratify for each variable: the first of its own that the program reads.
func (s *stratification) chooseAxes(recipe *pipeline.Recipe, scope *compiler.Scope, p *schedule.Program) (axes []compiler.Coordinate) {
	first := map[string]compiler.Coordinate{}
	for _, input := range slices.Backward(p.Inputs()) {
		if c := scope.Coordinate(input); c.Role == points.Uniform {
			first[c.Variable] = c
		}
	}
	if len(s.by) == 0 {
		names := recipe.Model.VariableNames()
		s.by = names[max(0, slices.IndexFunc(names, func(name string) bool { return first[name].Variable != "" })):][:1]
	}
	for _, name := range s.by {
		axis, read := first[name]
		if !read && scope.IsCertain(name) {
			recipe.Log.Add(source.Errorf(s.byAt, "%s is a formula and not drawn, so it has no strata", name).Fix("stratify a variable that has a law"))
		} else if !read && len(first) > 0 {
			recipe.Log.Add(source.Errorf(s.byAt, "stratifying %s would change nothing, because the integrand does not use it", name).
				Fix("stratify a variable that the integrand uses"))
		}
		axes = append(axes, axis)
	}
	return axes
}

func (s *stratification) readCounts(recipe *pipeline.Recipe, strata *document.Value) {
	s.at = strata.At
	if s.onePer = strata.Kind == document.Text && setting.Canonical(strata.Text) == "n"; s.onePer {
		return
	}
	s.counts = recipe.Read.Counts(strata, "strata", maxStrata)
	switch axes := max(1, len(s.by)); {
	case len(s.counts) == 1 && axes > 1:
		total := s.counts[0]
		if s.counts = factorize(total, axes); slices.Contains(s.counts, 1) {
			recipe.Log.Add(source.Errorf(s.at, "%d strata cannot form a grid over %d variables", total, axes).
				Fix("give a count for each variable, as in strata = [10, 10]"))
		}
	case s.counts != nil && len(s.counts) != axes:
		recipe.Log.Add(source.Errorf(s.at, "strata has %d counts for %d variables", len(s.counts), axes).
			Fix("list the variables under by, one for each count"))
	}
}

func (s *stratification) readBreaks(recipe *pipeline.Recipe, breaks *document.Value) {
	s.at, s.breaks = breaks.At, recipe.Read.Numbers(breaks, "breaks")
	switch {
	case len(s.by) > 1:
		recipe.Log.Add(source.Errorf(s.at, "breaks cut one variable, but by names %d", len(s.by)).Fix("name one, or give strata instead"))
	case !slices.IsSorted(s.breaks):
		recipe.Log.Add(source.Errorf(s.at, "breaks must increase").Fix("list them from least to greatest"))
	}
}

// locateBreaks turns the cut points into bands of probability, each measured from its nearer tail.
func (s *stratification) locateBreaks(scope *compiler.Scope) error {
	cuts, err := scope.Cuts(s.by[0], s.breaks, s.at)
	if err != nil {
		return err
	}
	cuts = slices.Concat([]compiler.Cut{{Lower: 0, Upper: 1}}, cuts, []compiler.Cut{{Lower: 1, Upper: 0}})
	ends := slices.Concat([]float64{math.Inf(-1)}, s.breaks, []float64{math.Inf(1)})
	for i, from := range cuts[:len(cuts)-1] {
		to := cuts[i+1]
		band := points.Band{Below: from.Lower, Mass: to.Lower - from.Lower, Above: to.Upper}
		if from.Upper < to.Lower {
			band.Mass = from.Upper - to.Upper
		}
		if !(band.Mass > 1e-290) {
			return source.Errorf(s.at, "%s is never drawn between %s and %s, so that stratum is empty", s.by[0],
				formula.FormatNumber(ends[i]), formula.FormatNumber(ends[i+1])).
				Fix("breaks are the interior cut points only; leave out the ends of the range")
		}
		s.bands = append(s.bands, band)
	}
	return nil
}

// plan lays out the strata for a budget, with proportional allocation.
func (s *stratification) plan(b pipeline.Budget, antithetic bool) (*points.Plan, error) {
	plan := &points.Plan{Antithetic: antithetic, Axes: s.counts, Bands: s.bands}
	units, axes := b.Main/plan.PointsPerUnit(), max(1, len(s.by))
	switch {
	case s.bands != nil:
		plan.Axes = []int64{int64(len(s.bands))}
	case s.onePer:
		plan.Axes = pipeline.LargestGrid(units, axes)
	case s.counts == nil:
		plan.Axes = pipeline.LargestGrid(max(1, units/2), axes)
	}
	strata := 1.0
	for _, cells := range plan.Axes {
		strata *= float64(cells)
	}
	least := strata // units
	switch {
	case (s.optimal || s.bands != nil) && strata > maxListedStrata:
		return nil, source.Errorf(s.at, "%g strata are over the limit of %d for breaks or optimal allocation", strata, maxListedStrata).
			Fix("use fewer strata")
	case s.optimal:
		least = math.Ceil(2 * strata / min(s.pilot, 1-s.pilot))
	case s.bands != nil:
		least = 2 * strata
	}
	if float64(units) < least {
		reason := ""
		if s.optimal {
			reason = " and their pilot"
		}
		return nil, source.Errorf(s.at, "n = %d is too small for %.0f strata%s", b.N, strata, reason).
			Fix("raise n to at least %.0f, or use fewer strata", b.Needed(least*float64(plan.PointsPerUnit())))
	}
	if s.bands == nil {
		plan.Runs = points.Even(int64(strata), units)
	} else {
		plan.Runs = apportion(plan, masses(plan), units)
	}
	return plan, nil
}

// factorize returns cell counts of about equal size whose product is total.
func factorize(total int64, axes int) []int64 {
	var primes []int64
	for p := int64(2); total > 1; p++ {
		if p*p > total {
			p = total
		}
		for ; total%p == 0; total /= p {
			primes = append(primes, p)
		}
	}
	grid := slices.Repeat([]int64{1}, axes)
	for _, p := range slices.Backward(primes) {
		grid[slices.Index(grid, slices.Min(grid))] *= p
	}
	return grid
}
