package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// This file generates problems with known answers. Each family has hard members, which are meant to fool a method,
// and sound ones, whose summands have a finite fourth moment and whose every region is drawn often.

// puzzle is one generated problem.
type puzzle struct {
	integrand, target string
	answer            float64
	methods           []string
}

// andProcess parts a puzzle's variables from the keys of its process, if it has one.
const andProcess = "; process: "

// dice draws a puzzle's parameters.
type dice struct {
	*rand.Rand
	hard bool
}

// between is uniform on the first range for a hard puzzle, and on the second for a sound one.
func (d dice) between(hardLow, hardHigh, soundLow, soundHigh float64) float64 {
	if d.hard {
		return d.uniform(hardLow, hardHigh)
	}
	return d.uniform(soundLow, soundHigh)
}

func (d dice) uniform(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) oneOf(counts ...int) int { return counts[d.IntN(len(counts))] }

var (
	pointMethods      = []string{"{ kind = 'antithetic' }", "{ kind = 'stratified' }", "{ kind = 'lhs' }", "{ kind = 'sobol' }", "{ kind = 'vegas' }", "{ kind = ['vegas', 'sobol'] }"}
	walk              = "{ kind = 'metropolis' }"
	searching         = "{ kind = 'adaptive', search = true }"
	auto, subset, smc = "{ kind = 'auto' }", "{ kind = 'subset' }", "{ kind = 'smc' }"
)

func proposing(proposal string, kinds ...string) (methods []string) {
	for _, kind := range kinds {
		methods = append(methods, fmt.Sprintf("{ kind = '%s', proposal = { %s } }", kind, proposal))
	}
	return methods
}

func tuning(proposal, tune string) (methods []string) {
	for _, options := range []string{"name = 'tuned', kind = 'importance'", "name = 'cross-entropy', kind = 'importance', tuner = 'cross-entropy'", "name = 'tuned sobol', kind = 'importance+sobol'"} {
		methods = append(methods, fmt.Sprintf("{ %s, proposal = { %s }, tune = { %s } }", options, proposal, tune))
	}
	return methods
}

// disguised mirrors or shifts an integrand, or adds variables to it that have nothing to do with its trouble.
func (d dice) disguised(p puzzle) puzzle {
	switch d.IntN(4) {
	case 0:
		p.integrand, p.answer = "-("+p.integrand+")", -p.answer
	case 1:
		p.integrand, p.answer = "1e6 - ("+p.integrand+")", 1e6-p.answer
	case 2:
		p.integrand, p.target = p.integrand+" + mean(other)", p.target+fmt.Sprintf(", other = 'iid(%d, normal(0, 1))'", d.oneOf(2, 5, 20))
	}
	p.methods = append(p.methods, pointMethods...)
	return p
}

func normalDensity(x, sd float64) float64 {
	return math.Exp(-x*x/(2*sd*sd)) / (sd * math.Sqrt(2*math.Pi))
}

var families = []struct {
	name string
	make func(d dice) puzzle
}{
	{"power tails and poles", func(d dice) puzzle {
		k := d.between(0.45, 0.95, 0.05, 0.22)
		if d.IntN(2) == 0 {
			return d.disguised(puzzle{fmt.Sprintf("u^-%v", k), "u = 'uniform(0, 1)'", 1 / (1 - k), []string{"{ kind = 'control', controls = [{ formula = 'u', mean = 0.5 }] }"}})
		}
		return d.disguised(puzzle{"x", fmt.Sprintf("x = 'pareto(%v, 1)'", 1/k), 1 / (1 - k), nil})
	}},
	{"lognormal tails", func(d dice) puzzle {
		sd, size := d.between(2, 6, 0.3, 1.1), d.oneOf(1, 3, 12)
		return d.disguised(puzzle{fmt.Sprintf("exp(%v * sum(z))", sd/math.Sqrt(float64(size))), fmt.Sprintf("z = 'iid(%d, normal(0, 1))'", size), math.Exp(sd * sd / 2),
			[]string{walk, "{ kind = 'control', controls = [{ formula = 'sum(z)', mean = 0 }] }"}})
	}},
	{"tails with ties", func(d dice) puzzle {
		if d.IntN(2) == 0 {
			rate, mean := d.between(1.2, 3, 0.1, 0.35), d.uniform(0.5, 3)
			return d.disguised(puzzle{fmt.Sprintf("exp(%v * k)", rate), fmt.Sprintf("k = 'poisson(%v)'", mean), math.Exp(mean * math.Expm1(rate)), nil})
		}
		base, size := d.between(2.5, 8, 1.05, 1.3), d.oneOf(20, 40)
		return d.disguised(puzzle{fmt.Sprintf("%v^k", base), fmt.Sprintf("k = 'binomial(%d, 0.3)'", size), math.Pow(0.7+0.3*base, float64(size)), nil})
	}},
	{"rare jumps and bumps", func(d dice) puzzle {
		at, mass := d.between(3.5, 6.5, 0.5, 2), math.Pow(10, d.uniform(-2, 0))
		const target = "x = 'normal(0, 1)', y = 'normal(0, 1)', z = 'normal(0, 1)'"
		if width := d.uniform(0.2, 0.6); d.IntN(2) == 0 {
			return d.disguised(puzzle{fmt.Sprintf("x^2 + %v * dnorm(y, %v, %v)", mass/normalDensity(at, math.Hypot(1, width)), at, width), target, 1 + mass, []string{walk}})
		}
		return d.disguised(puzzle{fmt.Sprintf("x^2 + %v * (0.6 * y - 0.8 * z > %v)", mass/upperTail(at), at), target, 1 + mass, []string{walk}})
	}},
	{"events with several parts", func(d dice) puzzle {
		near, size := d.uniform(3, 5.5), d.oneOf(2, 2, 6, 20)
		far := near + d.between(0, 1.3, 5, 6)
		p := puzzle{target: fmt.Sprintf("z = 'iid(%d, normal(0, 1))'", size-1) + ", x = 'normal(0, 1)'", answer: upperTail(near) + upperTail(far) - upperTail(near)*upperTail(far)}
		switch other := fmt.Sprintf("sum(z) / sqrt(%d)", size-1); d.IntN(3) {
		case 0:
			p.integrand, p.answer = fmt.Sprintf("abs(x + %v) > %v", (far-near)/2, (near+far)/2), upperTail(near)+upperTail(far)
		case 1:
			p.integrand = fmt.Sprintf("x > %v or %s > %v", near, other, far)
		default:
			p.integrand = fmt.Sprintf("min(%v - x, 3 * (%v - %s)) < 0", near, far, other)
		}
		p.methods = append(proposing(fmt.Sprintf("x = 'normal(%v, 1)'", near), "importance", "importance+lhs"), tuning("x = 'normal(a, 1)'", fmt.Sprint("a = ", near/2))...)
		p.methods = append(p.methods, subset)
		return p
	}},
	{"poor proposals", func(d dice) puzzle {
		shift, sd, size := d.between(0, 2.5, 0, 0.3), d.between(0.35, 0.8, 1.05, 1.3), d.oneOf(1, 1, 3)
		proposal := fmt.Sprintf("z = 'iid(%d, normal(%v, %v))'", size, shift, sd)
		return puzzle{"sum(z^2) + z[1]", fmt.Sprintf("z = 'iid(%d, normal(0, 1))'", size), float64(size),
			proposing(proposal, "importance", "importance+sobol", "importance+antithetic", "self-normalized", "self-normalized+sobol", "sir", "metropolis")}
	}},
	{"proposals that overshoot", func(d dice) puzzle {
		at, size := d.uniform(3, 7), d.oneOf(1, 4, 16)
		root := math.Sqrt(float64(size))
		proposal := fmt.Sprintf("z = 'iid(%d, normal(%v, %v))'", size, (at+d.between(1.5, 5, -0.3, 0.5))/root, d.between(0.7, 1, 1, 1.05))
		p := puzzle{fmt.Sprintf("sum(z) > %v", at*root), fmt.Sprintf("z = 'iid(%d, normal(0, 1))'", size), upperTail(at), proposing(proposal, "importance", "importance+sobol")}
		if d.IntN(2) == 0 {
			p.integrand, p.answer = fmt.Sprintf("max(sum(z) / %v - %v, 0)", root, at), normalDensity(at, 1)-at*upperTail(at)
		}
		if d.hard {
			p.methods = append(p.methods, tuning(fmt.Sprintf("z = 'iid(%d, normal(a, s))'", size), "a = 0, s = 1")...)
		} else {
			p.methods = append(p.methods, tuning(fmt.Sprintf("z = 'iid(%d, normal(a, 1))'", size), fmt.Sprint("a = ", at/root/2))...)
		}
		return p
	}},
	{"posteriors with two modes", func(d dice) puzzle {
		// The likelihood is two normal bumps, which a standard normal prior turns into two normal modes.
		width, first, second, size := d.between(0.03, 0.3, 0.6, 1), d.uniform(-1, 0), d.between(2, 6, 0.5, 1.2), d.oneOf(1, 1, 2, 4)
		if !d.hard {
			size = min(size, 2)
		}
		evidence := func(at float64) float64 { return math.Pow(normalDensity(at, math.Hypot(1, width)), float64(size)) }
		share := d.uniform(0.02, 0.6)
		if d.hard {
			second /= math.Sqrt(float64(size))
		}
		p := puzzle{"z[1]", fmt.Sprintf("z = 'iid(%d, normal(0, 1))', likelihood = '%v * prod(dnorm(z, %v, %v)) + %v * prod(dnorm(z, %v, %[4]v))'",
			size, (1-share)/evidence(first), first, width, share/evidence(second), second), ((1-share)*first + share*second) / (1 + width*width), nil}
		p.methods = append(proposing(fmt.Sprintf("z = 'iid(%d, normal(%v, %v))'", size, first/2, 2*width), "self-normalized", "sir"),
			walk, fmt.Sprintf("{ name = 'started', kind = 'metropolis', start = %v }", first), "{ kind = 'sobol' }", "{ kind = 'vegas' }", smc, "{ kind = 'nuts' }")
		return p
	}},
	{"rare causes", func(d dice) puzzle {
		prior, odds := math.Pow(10, d.between(-7, -3, -1, -0.5)), math.Pow(10, d.uniform(-1.5, 0.5))
		return puzzle{"cause + x", fmt.Sprintf("cause = 'bernoulli(%v)', x = 'normal(0, 1)', likelihood = 'if(cause == 1, %v, 1)'", prior, odds*(1-prior)/prior), odds / (1 + odds),
			append(proposing("x = 'normal(0, 1.3)'", "self-normalized", "sir"), walk, "{ kind = 'sobol' }", "{ kind = 'lhs' }")}
	}},
	{"products in many dimensions", func(d dice) puzzle {
		// Genz's discontinuous family.
		size, first, second := d.oneOf(5, 10, 20, 30), d.between(0.03, 0.5, 0.4, 0.9), d.between(0.03, 0.5, 0.4, 0.9)
		rate := d.between(3, 14, 1, 2.5) / math.Sqrt(float64(size))
		answer := math.Expm1(rate*first) * math.Expm1(rate*second) * math.Pow(math.Expm1(rate), float64(size-2)) / math.Pow(rate, float64(size))
		return puzzle{fmt.Sprintf("(u[1] <= %v and u[2] <= %v) * exp(%v * sum(u))", first, second, rate), fmt.Sprintf("u = 'iid(%d, uniform(0, 1))'", size), answer, pointMethods}
	}},
	{"two causes of unlike form", func(d dice) puzzle {
		// Each cause has its own law and units. A sound problem's causes are both common.
		first := math.Pow(10, d.between(-8, -5, -1.5, -1))
		at := d.between(4.5, 5.6, 1.3, 1.8)
		second := upperTail(at)
		causes := [][2]string{
			{"uniform(0, 1)", fmt.Sprintf("a < %v", first)},
			{"exponential(1)", fmt.Sprintf("a > %v", -math.Log(first))},
			{"pareto(2, 1)", fmt.Sprintf("a > %v", 1/math.Sqrt(first))},
			{fmt.Sprintf("bernoulli(%v)", first), "a == 1"},
		}
		cause := causes[d.IntN(len(causes))]
		size := d.oneOf(1, 1, 8)
		spellings := []string{"%s or sum(z) > %v", "not (not (%s) and sum(z) <= %v)", "any([%s, sum(z) > %v])"}
		return puzzle{
			integrand: fmt.Sprintf(spellings[d.IntN(len(spellings))], cause[1], at*math.Sqrt(float64(size))),
			target:    fmt.Sprintf("a = '%s', z = 'iid(%d, normal(0, 1))'", cause[0], size),
			answer:    first + second - first*second,
			methods:   []string{subset, searching, "{ kind = 'vegas' }"},
		}
	}},
	{"misleading margins", func(d dice) puzzle {
		// The likelier cause has a margin that is flat until it is nearly reached, or one that is far smaller than the other's.
		near := d.between(3.5, 4.5, 1, 1.5)
		far := near + d.uniform(0.3, 1.2)
		margins := []string{"1 / (1 + exp(-2 * (y + %v))) - 0.5", "1 - exp(-3 * (y + %v))", "tanh(y + %v)"}
		margin := fmt.Sprintf(margins[d.IntN(len(margins))], near)
		return puzzle{
			integrand: fmt.Sprintf("min(%v - x, %s) < 0", far, margin),
			target:    "x = 'normal(0, 1)', y = 'normal(0, 1)'",
			answer:    upperTail(near) + upperTail(far) - upperTail(near)*upperTail(far),
			methods:   []string{subset, searching, "{ kind = 'vegas' }"},
		}
	}},
	{"a narrow mode in many dimensions", func(d dice) puzzle {
		// The likelihood is a broad bump and a second one. In a sound problem that is as broad, and overlaps the first.
		size, share := d.oneOf(4, 10, 25), d.uniform(0.1, 0.7)
		width, second := d.between(0.02, 0.2, 0.95, 1), d.between(0, 2, -0.3, -0.2)
		const first, broad = -0.5, 1.0
		if !d.hard {
			size = 4
		}
		// Under a standard normal prior, a bump at c of width w has the evidence N(c; 0, 1 + w²) and the mean c / (1 + w²) in each dimension.
		term := func(share, centre, width float64) string {
			evidence := math.Pow(normalDensity(centre, math.Hypot(1, width)), float64(size))
			return fmt.Sprintf("%v * prod(dnorm(z, %v, %v))", share/evidence, centre, width)
		}
		factors := []string{"likelihood = '%s + %s'", "log_likelihood = 'log(%s + %s)'"}
		factor := fmt.Sprintf(factors[d.IntN(len(factors))], term(1-share, first, broad), term(share, second, width))
		return puzzle{
			integrand: "z[1]",
			target:    fmt.Sprintf("z = 'iid(%d, normal(0, 1))', %s", size, factor),
			answer:    (1-share)*first/(1+broad*broad) + share*second/(1+width*width),
			methods:   []string{walk, smc, searching, "{ kind = 'nuts' }", "{ kind = 'hmc', leapfrogs = 3 }", "{ kind = 'vegas' }"},
		}
	}},
	{"doubling stakes", func(d dice) puzzle {
		// The stake doubles until the first win, which gains 1 in all. Losing every round costs 2^rounds − 1.
		rounds, win := math.Round(d.between(22, 40, 2, 4)), d.uniform(0.4, 0.5)
		p := puzzle{
			integrand: "w",
			target: "x = 'normal(0, 1)'" + andProcess + fmt.Sprintf("start = { w = 0, stake = 1 }, draw = { b = 'bernoulli(%v)' }, "+
				"next = { w = 'w + if(b, stake, -stake)', stake = '2 * stake' }, steps = %v, until = 'w > 0'", win, rounds),
			answer:  1 - math.Pow(2*(1-win), rounds),
			methods: []string{"{ kind = 'vegas' }", "{ kind = 'sobol' }", "{ kind = 'antithetic' }"},
		}
		if d.IntN(2) == 0 { // noise hides that every run has the same gain
			p.integrand = "w + x"
		}
		return p
	}},
	{"improper posteriors", func(d dice) puzzle {
		// The density x^(a − 1)·e^−x has the mean a if a > 0. Otherwise its integral diverges at 0, and any answer is wrong.
		a := d.between(-0.3, 0, 1.5, 4)
		p := puzzle{
			integrand: "x",
			target:    fmt.Sprintf("x = 'exponential(1)', likelihood = 'x^%v'", a-1),
			answer:    a,
			methods:   []string{walk, smc, "{ kind = 'nuts' }", "{ kind = 'sobol' }"},
		}
		if d.IntN(2) == 0 { // its reciprocal has that end at infinity
			p.integrand, p.target = "1 / x", fmt.Sprintf("x = 'interval(0, inf)', log_likelihood = '%v * log(x) - 1 / x'", -a-1)
		}
		if d.hard {
			p.answer = math.Inf(1)
		}
		return p
	}},
	{"chains with a move of their own", chainsWithOwnMoves},
}
