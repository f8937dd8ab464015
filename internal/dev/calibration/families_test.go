package calibration

import (
	"fmt"
	"math"
)

// families are the ways in which the hunt tries to fool a method. A family's place in the list seeds its puzzles.
var families = []struct {
	name     string
	generate func(generator) puzzle
}{
	{"power tails and poles", powerTails},
	{"lognormal tails", lognormalTails},
	{"tails with ties", tailsWithTies},
	{"rare jumps and bumps", rareJumpsAndBumps},
	{"events with several parts", eventsWithSeveralParts},
	{"poor proposals", poorProposals},
	{"proposals that overshoot", overshootingProposals},
	{"posteriors with two modes", twoModes},
	{"rare causes", rareCauses},
	{"products in many dimensions", productsInManyDimensions},
	{"two causes of unlike form", unlikeCauses},
	{"misleading margins", misleadingMargins},
	{"a narrow mode in many dimensions", narrowMode},
	{"doubling stakes", doublingStakes},
	{"improper posteriors", improperPosteriors},
	{"chains with a move of their own", chainsWithOwnMoves},
}

// powerTails is u^−k for a uniform u, or the Pareto variable with the same law. Its mean is 1/(1 − k), and its variance
// is infinite from k = ½ on.
func powerTails(g generator) puzzle {
	k := g.between(0.45, 0.95, 0.05, 0.22)
	if g.heads() {
		return g.disguised(puzzle{
			integrand: fmt.Sprintf("u^-%v", k),
			target:    "u = 'uniform(0, 1)'",
			answer:    1 / (1 - k),
			methods:   []string{"{ kind = 'control', controls = [{ formula = 'u', mean = 0.5 }] }"},
		})
	}
	return g.disguised(puzzle{
		integrand: "x",
		target:    fmt.Sprintf("x = 'pareto(%v, 1)'", 1/k),
		answer:    1 / (1 - k),
	})
}

// lognormalTails is the exponential of a normal sum. Most of its mean exp(sd²/2) comes from rare draws if sd is large.
func lognormalTails(g generator) puzzle {
	sd := g.between(2, 6, 0.3, 1.1)
	size := g.oneOf(1, 3, 12)
	return g.disguised(puzzle{
		integrand: fmt.Sprintf("exp(%v * sum(z))", sd/math.Sqrt(float64(size))),
		target:    standardNormals(size),
		answer:    math.Exp(sd * sd / 2),
		methods:   []string{metropolisMethod, "{ kind = 'control', controls = [{ formula = 'sum(z)', mean = 0 }] }"},
	})
}

// tailsWithTies grows exponentially in a count, so that many of its largest values are equal. The answers are the
// generating functions of the Poisson and the binomial law.
func tailsWithTies(g generator) puzzle {
	if g.heads() {
		rate := g.between(1.2, 3, 0.1, 0.35)
		mean := g.uniform(0.5, 3)
		return g.disguised(puzzle{
			integrand: fmt.Sprintf("exp(%v * k)", rate),
			target:    fmt.Sprintf("k = 'poisson(%v)'", mean),
			answer:    math.Exp(mean * math.Expm1(rate)),
		})
	}

	base := g.between(2.5, 8, 1.05, 1.3)
	size := g.oneOf(20, 40)
	return g.disguised(puzzle{
		integrand: fmt.Sprintf("%v^k", base),
		target:    fmt.Sprintf("k = 'binomial(%d, 0.3)'", size),
		answer:    math.Pow(0.7+0.3*base, float64(size)),
	})
}

// rareJumpsAndBumps adds to x², whose mean is 1, a term far out in a tail. Its height gives that term the mean mass.
func rareJumpsAndBumps(g generator) puzzle {
	at := g.between(3.5, 6.5, 0.5, 2)
	mass := math.Pow(10, g.uniform(-2, 0))
	width := g.uniform(0.2, 0.6)

	p := puzzle{
		target:  "x = 'normal(0, 1)', y = 'normal(0, 1)', z = 'normal(0, 1)'",
		answer:  1 + mass,
		methods: []string{metropolisMethod},
	}
	if g.heads() {
		height := mass / normalDensity(at, math.Hypot(1, width))
		p.integrand = fmt.Sprintf("x^2 + %v * dnorm(y, %v, %v)", height, at, width)
	} else {
		height := mass / upperTail(at)
		p.integrand = fmt.Sprintf("x^2 + %v * (0.6 * y - 0.8 * z > %v)", height, at)
	}
	return g.disguised(p)
}

// eventsWithSeveralParts is a rare event with a near part and a far one. The proposals aim only at the near one.
func eventsWithSeveralParts(g generator) puzzle {
	near := g.uniform(3, 5.5)
	size := g.oneOf(2, 2, 6, 20)
	far := near + g.between(0, 1.3, 5, 6)

	p := puzzle{
		target: standardNormals(size-1) + ", x = 'normal(0, 1)'",
		answer: eitherTail(near, far),
	}
	otherNormal := fmt.Sprintf("sum(z) / sqrt(%d)", size-1)
	switch g.IntN(3) {
	case 0: // the two tails of x, which cannot both happen
		p.integrand = fmt.Sprintf("abs(x + %v) > %v", (far-near)/2, (near+far)/2)
		p.answer = upperTail(near) + upperTail(far)
	case 1:
		p.integrand = fmt.Sprintf("x > %v or %s > %v", near, otherNormal, far)
	default:
		p.integrand = fmt.Sprintf("min(%v - x, 3 * (%v - %s)) < 0", near, far, otherNormal)
	}

	p.methods = withProposal(fmt.Sprintf("x = 'normal(%v, 1)'", near), "importance", "importance+lhs")
	p.methods = append(p.methods, withTunedProposal("x = 'normal(a, 1)'", fmt.Sprint("a = ", near/2))...)
	p.methods = append(p.methods, subsetMethod)
	return p
}

// poorProposals has a proposal that is off centre and narrower than the target, so that the weights have a heavy tail.
func poorProposals(g generator) puzzle {
	shift := g.between(0, 2.5, 0, 0.3)
	sd := g.between(0.35, 0.8, 1.05, 1.3)
	size := g.oneOf(1, 1, 3)

	proposal := fmt.Sprintf("z = 'iid(%d, normal(%v, %v))'", size, shift, sd)
	return puzzle{
		integrand: "sum(z^2) + z[1]",
		target:    standardNormals(size),
		answer:    float64(size),
		methods: withProposal(proposal, "importance", "importance+sobol", "importance+antithetic",
			"self-normalized", "self-normalized+sobol", "sir", "metropolis"),
	}
}

// overshootingProposals centres a proposal far beyond the edge of a rare event. It then seldom draws near that edge,
// where most of the probability lies.
func overshootingProposals(g generator) puzzle {
	at := g.uniform(3, 7)
	size := g.oneOf(1, 4, 16)
	overshoot := g.between(1.5, 5, -0.3, 0.5)
	sd := g.between(0.7, 1, 1, 1.05)

	sdOfSum := math.Sqrt(float64(size))
	proposal := fmt.Sprintf("z = 'iid(%d, normal(%v, %v))'", size, (at+overshoot)/sdOfSum, sd)
	p := puzzle{
		integrand: fmt.Sprintf("sum(z) > %v", at*sdOfSum),
		target:    standardNormals(size),
		answer:    upperTail(at),
		methods:   withProposal(proposal, "importance", "importance+sobol"),
	}
	if g.heads() { // the mean excess over the edge, in place of the probability
		p.integrand = fmt.Sprintf("max(sum(z) / %v - %v, 0)", sdOfSum, at)
		p.answer = normalDensity(at, 1) - at*upperTail(at)
	}

	tunable := fmt.Sprintf("z = 'iid(%d, normal(a, 1))'", size)
	start := fmt.Sprint("a = ", at/sdOfSum/2)
	if g.hard {
		tunable = fmt.Sprintf("z = 'iid(%d, normal(a, s))'", size)
		start = "a = 0, s = 1"
	}
	p.methods = append(p.methods, withTunedProposal(tunable, start)...)
	return p
}

// twoModes has a likelihood of two normal bumps, which a standard normal prior turns into two normal modes. The second
// holds the given share of the posterior. The proposal and the stated start know only of the first.
func twoModes(g generator) puzzle {
	width := g.between(0.03, 0.3, 0.6, 1)
	first := g.uniform(-1, 0)
	second := g.between(2, 6, 0.5, 1.2)
	size := g.oneOf(1, 1, 2, 4)
	share := g.uniform(0.02, 0.6)
	if g.hard {
		second /= math.Sqrt(float64(size))
	} else {
		size = min(size, 2)
	}

	proposal := fmt.Sprintf("z = 'iid(%d, normal(%v, %v))'", size, first/2, 2*width)
	started := fmt.Sprintf("{ name = 'started', kind = 'metropolis', start = %v }", first)
	methods := withProposal(proposal, "self-normalized", "sir")
	methods = append(methods, metropolisMethod, started, sobolMethod, vegasMethod, smcMethod, nutsMethod)

	likelihood := bump(1-share, first, width, size) + " + " + bump(share, second, width, size)
	return puzzle{
		integrand: "z[1]",
		target:    standardNormals(size) + ", likelihood = '" + likelihood + "'",
		answer:    ((1-share)*first + share*second) / (1 + width*width),
		methods:   methods,
	}
}

// bump writes a term of a likelihood of z: a normal density, scaled so that its mean under the prior is share.
func bump(share, centre, width float64, size int) string {
	return fmt.Sprintf("%v * prod(dnorm(z, %v, %v))", share/bumpEvidence(centre, width, size), centre, width)
}

// rareCauses has a cause that the prior seldom draws, but that the likelihood lifts to the given posterior odds.
func rareCauses(g generator) puzzle {
	prior := math.Pow(10, g.between(-7, -3, -1, -0.5))
	odds := math.Pow(10, g.uniform(-1.5, 0.5))

	const target = "cause = 'bernoulli(%v)', x = 'normal(0, 1)', likelihood = 'if(cause == 1, %v, 1)'"
	methods := withProposal("x = 'normal(0, 1.3)'", "self-normalized", "sir")
	return puzzle{
		integrand: "cause + x",
		target:    fmt.Sprintf(target, prior, odds*(1-prior)/prior),
		answer:    odds / (1 + odds),
		methods:   append(methods, metropolisMethod, sobolMethod, lhsMethod),
	}
}

// productsInManyDimensions is Genz's discontinuous family: exp(rate·Σu) on the unit cube, cut off in its first two
// dimensions. The integral is a product, with the factor (exp(rate·b) − 1) / rate for a dimension that ends at b.
func productsInManyDimensions(g generator) puzzle {
	size := g.oneOf(5, 10, 20, 30)
	firstCut := g.between(0.03, 0.5, 0.4, 0.9)
	secondCut := g.between(0.03, 0.5, 0.4, 0.9)
	rate := g.between(3, 14, 1, 2.5) / math.Sqrt(float64(size))

	cutFactors := math.Expm1(rate*firstCut) * math.Expm1(rate*secondCut)
	wholeFactors := math.Pow(math.Expm1(rate), float64(size-2))
	return puzzle{
		integrand: fmt.Sprintf("(u[1] <= %v and u[2] <= %v) * exp(%v * sum(u))", firstCut, secondCut, rate),
		target:    fmt.Sprintf("u = 'iid(%d, uniform(0, 1))'", size),
		answer:    cutFactors * wholeFactors / math.Pow(rate, float64(size)),
		methods:   pointMethods,
	}
}

// unlikeCauses is an event with two independent causes, each with its own law and units. A sound problem's causes are
// both common.
func unlikeCauses(g generator) puzzle {
	firstChance := math.Pow(10, g.between(-8, -5, -1.5, -1))
	at := g.between(4.5, 5.6, 1.3, 1.8)
	secondChance := upperTail(at)

	firstCauses := []struct {
		law   string
		event string
	}{
		{"uniform(0, 1)", fmt.Sprintf("a < %v", firstChance)},
		{"exponential(1)", fmt.Sprintf("a > %v", -math.Log(firstChance))},
		{"pareto(2, 1)", fmt.Sprintf("a > %v", 1/math.Sqrt(firstChance))},
		{fmt.Sprintf("bernoulli(%v)", firstChance), "a == 1"},
	}
	cause := firstCauses[g.IntN(len(firstCauses))]
	size := g.oneOf(1, 1, 8)
	spellings := []string{"%s or sum(z) > %v", "not (not (%s) and sum(z) <= %v)", "any([%s, sum(z) > %v])"}
	spelling := spellings[g.IntN(len(spellings))]

	return puzzle{
		integrand: fmt.Sprintf(spelling, cause.event, at*math.Sqrt(float64(size))),
		target:    fmt.Sprintf("a = '%s', %s", cause.law, standardNormals(size)),
		answer:    firstChance + secondChance - firstChance*secondChance,
		methods:   []string{subsetMethod, searchingMethod, vegasMethod},
	}
}

// misleadingMargins fools methods that follow an event's margin, which says how far a draw is from the event. The
// likelier cause has a margin that is flat until it is nearly reached, or one that is far smaller than the other's.
func misleadingMargins(g generator) puzzle {
	near := g.between(3.5, 4.5, 1, 1.5)
	far := near + g.uniform(0.3, 1.2)
	margins := []string{"1 / (1 + exp(-2 * (y + %v))) - 0.5", "1 - exp(-3 * (y + %v))", "tanh(y + %v)"}
	margin := fmt.Sprintf(margins[g.IntN(len(margins))], near)

	return puzzle{
		integrand: fmt.Sprintf("min(%v - x, %s) < 0", far, margin),
		target:    "x = 'normal(0, 1)', y = 'normal(0, 1)'",
		answer:    eitherTail(near, far),
		methods:   []string{subsetMethod, searchingMethod, vegasMethod},
	}
}

// narrowMode has a likelihood of a broad bump and a narrow one. In a sound problem the second is as broad, and overlaps
// the first.
func narrowMode(g generator) puzzle {
	const (
		broadCentre = -0.5
		broadWidth  = 1.0
	)
	size := g.oneOf(4, 10, 25)
	share := g.uniform(0.1, 0.7)
	width := g.between(0.02, 0.2, 0.95, 1)
	centre := g.between(0, 2, -0.3, -0.2)
	if !g.hard {
		size = 4
	}

	spellings := []string{"likelihood = '%s + %s'", "log_likelihood = 'log(%s + %s)'"}
	spelling := spellings[g.IntN(len(spellings))]
	factor := fmt.Sprintf(spelling, bump(1-share, broadCentre, broadWidth, size), bump(share, centre, width, size))
	return puzzle{
		integrand: "z[1]",
		target:    standardNormals(size) + ", " + factor,
		answer:    (1-share)*broadCentre/(1+broadWidth*broadWidth) + share*centre/(1+width*width),
		methods:   []string{metropolisMethod, smcMethod, searchingMethod, nutsMethod, hmcMethod, vegasMethod},
	}
}

// doublingStakes doubles a stake until the first win, which gains 1 in all. Losing every round costs 2^rounds − 1.
func doublingStakes(g generator) puzzle {
	rounds := math.Round(g.between(22, 40, 2, 4))
	winChance := g.uniform(0.4, 0.5)

	const process = "start = { w = 0, stake = 1 }, draw = { b = 'bernoulli(%v)' }, " +
		"next = { w = 'w + if(b, stake, -stake)', stake = '2 * stake' }, steps = %v, until = 'w > 0'"
	p := puzzle{
		integrand: "w",
		target:    "x = 'normal(0, 1)'" + andProcess + fmt.Sprintf(process, winChance, rounds),
		answer:    1 - math.Pow(2*(1-winChance), rounds),
		methods:   []string{vegasMethod, sobolMethod, antitheticMethod},
	}
	if g.heads() { // noise hides that every run has the same gain
		p.integrand = "w + x"
	}
	return p
}

// improperPosteriors has the density x^(a − 1)·e^−x, whose mean is a if a > 0. Otherwise its integral diverges at 0,
// and any answer is wrong.
func improperPosteriors(g generator) puzzle {
	a := g.between(-0.3, 0, 1.5, 4)
	p := puzzle{
		integrand: "x",
		target:    fmt.Sprintf("x = 'exponential(1)', likelihood = 'x^%v'", a-1),
		answer:    a,
		methods:   []string{metropolisMethod, smcMethod, nutsMethod, sobolMethod},
	}
	if g.heads() { // its reciprocal has that end at infinity
		p.integrand = "1 / x"
		p.target = fmt.Sprintf("x = 'interval(0, inf)', log_likelihood = '%v * log(x) - 1 / x'", -a-1)
	}
	if g.hard {
		p.answer = math.Inf(1)
	}
	return p
}
