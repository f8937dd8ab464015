package differential

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// longRows is just over the length from which data are not unrolled, and no multiple of a block.
const longRows = 2003

// generator writes one experiment file.
type generator struct {
	*rand.Rand
	// n is the length of all vectors, and the size of all matrices.
	n int
	// smooth says that the file is for gradients: its variables are continuous, and its processes draw nothing.
	smooth bool
	// long says that it has long data.
	long bool
	// names has those that a formula may use at this point. It also has some earlier formulas, so that parts are
	// shared.
	names    map[kind][]string
	declared int

	integrands, lets, target []entry
	processes                []string
}

// entry is a key of a table, with its formula.
type entry struct{ name, formula string }

func newGenerator(random *rand.Rand) *generator {
	g := &generator{Rand: random, names: map[kind][]string{}}
	g.n = pick(g, 2, 3, 3, 4, 4, 5, 9)
	return g
}

func pick[T any](g *generator, options ...T) T { return options[g.IntN(len(options))] }

func (g *generator) oneIn(chances int) bool { return g.IntN(chances) == 0 }

func shuffled[T any](g *generator, items []T) []T {
	items = slices.Clone(items)
	g.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// formula writes a random formula of a kind, with at most depth rules inside one another. It is a rule with its holes
// filled, a name, or a leaf.
func (g *generator) formula(k kind, depth int) string {
	const maxSharedLength = 60 // in bytes; to repeat longer formulas would make files huge

	names := g.names[k]
	canNest := depth > 0 && rules[k] != nil
	switch {
	case canNest && !g.oneIn(5):
		text := g.expand(pick(g, rules[k]...), depth-1)
		if len(text) < maxSharedLength && g.oneIn(3) {
			g.names[k] = append(slices.Clip(g.names[k]), text)
		}
		return text
	case len(names) > 0 && !g.oneIn(6):
		return pick(g, names...)
	}
	return g.expand(pick(g, leaves[k]...), 0)
}

// holePattern matches a hole such as {x} or {x1}: the letter of a kind, and perhaps a digit.
var holePattern = regexp.MustCompile(`\{(\w)(\d?)\}`)

// expand fills the holes of a rule.
func (g *generator) expand(text string, depth int) string {
	filled := map[string]string{"{n}": strconv.Itoa(g.n)}
	return holePattern.ReplaceAllStringFunc(text, func(hole string) string {
		if filled[hole] != "" {
			return filled[hole]
		}
		parts := holePattern.FindStringSubmatch(hole)
		formula := g.formula(kind(parts[1]), depth)
		isNumbered := parts[2] != ""
		if isNumbered { // it gets the same formula each time
			filled[hole] = formula
		}
		return formula
	})
}

// newName returns one that no other definition has.
func (g *generator) newName(k kind) string {
	g.declared++
	return fmt.Sprintf("%s_%d", strings.ToLower(string(k)), g.declared)
}

// offer lets the following formulas use a name.
func (g *generator) offer(name string, k kind) {
	kinds := []kind{k}
	if k == count || k == index || k == condition {
		kinds = append(kinds, anyNumber)
	}
	for _, k := range kinds {
		g.names[k] = append(slices.Clip(g.names[k]), name, name) // twice, to outweigh the earlier formulas
	}
}

// drawn returns a law, and the kind of its draws.
func (g *generator) drawn(depth int) (law string, of kind) {
	choice := g.IntN(8)
	switch {
	case choice == 0:
		return g.expand("iid({n}, {L})", min(depth, 1)), vector
	case choice == 1:
		return g.expand("normal({v}, {p})", 0), vector
	case g.smooth || choice < 5:
		return g.formula(continuous, depth), anyNumber
	case choice == 5:
		return g.expand(pick(g, "integers(1, {n})", "discrete(seq(1, {n}), chances[{i}])"), 0), index
	}
	return g.formula(discrete, depth), anyNumber
}

func (g *generator) addVariable(law string, of kind) string {
	name := g.newName(of)
	g.target = append(g.target, entry{name, law})
	g.offer(name, of)
	return name
}

// addVariables begins a file. Its first ones are plain, so that few formulas are constant.
func (g *generator) addVariables() {
	g.addVariable("normal(0.3, 1)", anyNumber)
	g.addVariable(g.expand("iid({n}, uniform(-1, 2))", 0), vector)
	if !g.smooth {
		g.addVariable("integers(0, 4)", count)
		g.addVariable(g.expand("integers(1, {n})", 0), index)
	}
	for range g.IntN(3) {
		g.addVariable(g.drawn(1))
	}
}

func (g *generator) addLets() {
	for range g.IntN(3) {
		k := pick(g, anyNumber, anyNumber, condition, vector, matrix)
		name := g.newName(k)
		g.lets = append(g.lets, entry{name, g.formula(k, 2)})
		g.offer(name, k)
	}
}

// addIntegrand takes a formula that gives numbers.
func (g *generator) addIntegrand(formula string, k kind) {
	if k == matrix || k == covariance {
		formula = "flatten(" + formula + ")"
	}
	g.integrands = append(g.integrands, entry{g.newName("f"), formula})
}

// addRule makes sure that the file uses a rule.
func (g *generator) addRule(r rule) {
	formula := g.expand(r.text, g.IntN(2))
	switch r.kind {
	case continuous, discrete:
		template := g.expand("[pdf(%s, {u} + {w}), cdf(%[1]s, {b}), pdf(%[1]s, {w})]", 0)
		g.addIntegrand(fmt.Sprintf(template, formula), vector)
		if !g.smooth {
			g.addIntegrand(g.addVariable(formula, anyNumber), anyNumber)
		}
	case joint:
		name := g.newName(joint)
		g.target = append(g.target, entry{name, formula})
		g.addIntegrand(fmt.Sprintf("[logpdf(%s, %s), %[2]s]", formula, name), vector)
	case longVector, longTest:
		g.addIntegrand("sum("+formula+")", anyNumber)
	default:
		g.addIntegrand(formula, r.kind)
	}
}

// factors writes from none to three factors of the weight, for a target or for a step.
func (g *generator) factors() (factors []entry) {
	for _, factor := range []entry{{"log_likelihood", "{b}"}, {"likelihood", "{p}"}, {"given", "({c} or {x} > -1)"}} {
		if g.oneIn(4) {
			factors = append(factors, entry{factor.name, g.expand(factor.formula, 1)})
		}
	}
	return factors
}

// fileAround writes a file with a given rule in it.
func (g *generator) fileAround(r rule) string {
	g.long = r.kind == longVector || r.kind == longTest || r.kind == longSummary
	g.addVariables()
	g.addRule(r)
	return g.text()
}

// formulaFile writes a file without a process.
func (g *generator) formulaFile() string {
	g.addVariables()
	g.addLets()
	for range 1 + g.IntN(3) {
		k := pick(g, anyNumber, anyNumber, anyNumber, condition, vector, matrix)
		g.addIntegrand(g.formula(k, 3), k)
	}
	g.target = append(g.target, g.factors()...)
	return g.text()
}

// longFile writes a file with sums over long data.
func (g *generator) longFile() string {
	g.long = true
	g.addVariables()
	g.addIntegrand(g.formula(longSummary, 3), anyNumber)
	if g.oneIn(3) {
		g.target = append(g.target, entry{"log_likelihood", g.expand("sum({r})", 2)})
	}
	return g.text()
}

// processFile writes a file with a process, or with two of which the second may use the first.
func (g *generator) processFile() string {
	g.n = min(g.n, 4)
	g.addVariables()
	for range pick(g, 1, 1, 1, 2) {
		g.addProcess()
	}
	if g.oneIn(3) {
		g.addIntegrand(g.formula(anyNumber, 2), anyNumber)
	}
	return g.text()
}

// part is a name of a process's state.
type part struct {
	name string
	kind kind
}

// updates are the formulas under next, in which @ is the part's own name. They keep a state from growing without
// bounds.
var updates = map[kind][]string{
	anyNumber: {"{x}", "{x}", "{b}", "@ + {b}", "0.5 * @ + {b}", "max(0, @ + {b})", "if({c}, {b}, @)", "@ * {u} + {b}",
		"({x} + {x}) / 3", "{x} * {u}", "0.9 * {x}"},
	condition: {"{c}", "@ or {c}", "not @"},
	index:     {"{i}", "{i}", "1 + mod(@, {n})"},
	vector: {"{v}", "sin({v})", "[{b}, @[seq(1, {n} - 1)]]", "0.5 * rev(@) + {b}", "sort(@) - {b}",
		"matvec(table, @) / {n}", "@ + (seq(1, {n}) == {i})", "@[order({v})]"},
	matrix: {"{m}", "transpose(@)", "tanh({m})", "0.5 * rev(@) + {b}", "matmul(@, table) / {n}"},
}

// startingState chooses the parts of a process's state, and writes the first value of each.
func (g *generator) startingState() (state []part, start []entry) {
	for range 1 + g.IntN(4) {
		k := pick(g, anyNumber, anyNumber, anyNumber, anyNumber, condition, index, vector, vector, matrix)
		p := part{g.newName(k), k}
		first := g.formula(k, 0)
		if k == anyNumber && !g.smooth && g.oneIn(4) {
			first = g.formula(continuous, 0)
		}
		state = append(state, p)
		start = append(start, entry{p.name, first})
	}
	return state, start
}

// nextState writes the updates of a step. The first part always has one, and now and then another goes without.
func (g *generator) nextState(state []part) (next []entry) {
	for i, p := range state {
		if i == 0 || !g.oneIn(8) {
			update := strings.ReplaceAll(pick(g, updates[p.kind]...), "@", p.name)
			next = append(next, entry{p.name, g.expand(update, pick(g, 0, 0, 1))})
		}
	}
	return next
}

// addProcess writes a [[process]] table, and integrands that read its results.
func (g *generator) addProcess() {
	state, start := g.startingState()
	stepCount := g.newName("k")
	steps, until := g.stopping()
	keys := []entry{{"count", stepCount}}
	if steps != "" {
		keys = append(keys, entry{"steps", g.expand(steps, 0)})
	}

	// From here on a formula may see the state. Those of until and of the outer file must not see a step's own names.
	outer := maps.Clone(g.names)
	g.forgetMost()
	for _, p := range state {
		g.offer(p.name, p.kind)
	}
	if g.oneIn(3) {
		g.offer(stepCount, anyNumber)
	}
	if until != "" {
		keys = append(keys, entry{"until", g.expand(strings.ReplaceAll(until, "#", stepCount), 1)})
	}
	draws, lets := g.stepDefinitions()
	next := g.nextState(state)
	keys = append(keys, g.factors()...)
	g.processes = append(g.processes, "[[process]]\n"+lines(keys)+
		inline("start", shuffled(g, start))+inline("draw", shuffled(g, draws))+inline("let", shuffled(g, lets))+
		inline("next", shuffled(g, next)))

	g.names = outer
	for _, p := range state {
		g.offer(p.name, p.kind)
	}
	_, notConstant := strconv.Atoi(steps)
	hasPaths := notConstant == nil && steps != "0" // path needs a constant number of steps, and at least one
	g.addReadings(append(state, part{stepCount, anyNumber}), hasPaths)
}

// forgetMost keeps one outer name of each kind, so that a step is mostly made of its own.
func (g *generator) forgetMost() {
	for _, k := range slices.Sorted(maps.Keys(g.names)) {
		g.names[k] = []string{pick(g, g.names[k]...)}
	}
}

// stopping returns the rules for steps and until, of which one may be empty. # is the count. From its ninth step on, a
// run may go on alone.
func (g *generator) stopping() (steps, until string) {
	fixed := pick(g, "0", "1", "2", "3", "7", "12", "20", "45")
	if g.smooth {
		return pick(g, "1", "2", "5"), ""
	}
	switch g.IntN(6) {
	case 0:
		return "3 * {w}", ""
	case 1:
		return fixed, "{c}"
	case 2:
		return "", "# >= 40 or # > 3 and {c} and {c}"
	case 3:
		return "5 * {w}", "# > 9 and {c}"
	}
	return fixed, ""
}

func (g *generator) stepDefinitions() (draws, lets []entry) {
	for range pick(g, 0, 1, 1, 1, 2, 3) {
		if !g.smooth {
			law, of := g.drawn(pick(g, 0, 0, 1))
			name := g.newName(of)
			draws = append(draws, entry{name, law})
			g.offer(name, of)
		}
	}
	for range pick(g, 0, 0, 1, 2) {
		k := pick(g, anyNumber, anyNumber, condition, vector)
		name := g.newName(k)
		lets = append(lets, entry{name, g.formula(k, 1)})
		g.offer(name, k)
	}
	return draws, lets
}

// addReadings makes integrands of some parts. What they leave out is not computed, which changes the schedule.
func (g *generator) addReadings(parts []part, hasPaths bool) {
	parts = shuffled(g, parts)
	for _, p := range parts[:1+g.IntN(len(parts))] {
		if hasPaths && g.oneIn(4) {
			g.addIntegrand("flatten(path("+pick(g, p.name, "sin("+p.name+")")+"))", vector)
		} else {
			g.addIntegrand(p.name, p.kind)
		}
	}
}

// longRunFile writes a file whose runs are so long that a lane is sent ahead alone.
func (g *generator) longRunFile() string {
	g.addVariable("integers(0, 4)", count)
	g.integrands = []entry{{"results", "[k, x, y]"}}
	g.processes = []string{g.expand(`[[process]]
count = "k"
until = "k > 8200 + 10 * {w} and x > 0"
start = { y = "0", x = "{k}" }
draw = { z = "normal(0, 1)" }
next = { x = "z", y = "0.5 * y + x" }
`, 0)}
	return g.text()
}

// lines writes entries as the lines of a TOML table.
func lines(entries []entry) string {
	var text strings.Builder
	for _, e := range entries {
		fmt.Fprintf(&text, "%s = %q\n", e.name, e.formula)
	}
	return text.String()
}

// inline writes entries as a TOML table on one line, such as start = { x = "0" }.
func inline(key string, entries []entry) string {
	if len(entries) == 0 {
		return ""
	}
	return key + " = { " + strings.ReplaceAll(strings.TrimSpace(lines(entries)), "\n", ", ") + " }\n"
}

// params are the constants that the rules may use.
func (g *generator) params() []entry {
	params := []entry{
		{"weights", "cos(2 * seq(1, {n}))"},
		{"table", "outer(seq(1, {n}), seq(1, {n}), (s, t) -> sin(s * s + 3 * t * s))"},
		{"chances", "map(row -> exp(row) / sum(exp(row)), table)"},
		{"twice", "(g, t) -> g(g(t))"},
	}
	if g.long {
		params = append(params,
			entry{"rows", "seq(1, " + strconv.Itoa(longRows) + ")"},
			entry{"data", "2 * sin(rows)"},
			entry{"counts", "mod(rows, 5)"},
			entry{"flag", "mod(rows, 3) == 0"},
			entry{"group", "1 + mod(rows, {n})"},
			entry{"design", "map(t -> cos(t * seq(1, {n})), rows)"},
		)
	}
	for i := range params {
		params[i].formula = g.expand(params[i].formula, 0)
	}
	return params
}

// text puts the tables together. The order of the definitions in them must not matter.
func (g *generator) text() string {
	return "[integrand]\n" + lines(g.integrands) +
		"[params]\n" + lines(g.params()) +
		"[let]\n" + lines(shuffled(g, g.lets)) +
		"[target]\n" + lines(shuffled(g, g.target)) +
		strings.Join(g.processes, "")
}
