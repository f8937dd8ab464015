package calibration

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file hunts for confident wrong numbers. On a hard problem a method may be wrong, but then its row must have a
// doubt. On a sound problem a doubt is a false alarm.

var (
	puzzles    = flag.Int("puzzles", 4, "how many hard problems, and how many sound ones, each family has")
	puzzleSeed = flag.Uint64("puzzle-seed", 1, "which problems are generated")
)

const (
	// A row is fooled if it is further than this from the answer, in its own standard errors, with no doubt.
	fooledAt = 4.5
	// mostFooled is the share of the hard rows that may be fooled.
	mostFooled = 0.005
	// mostAlarms is the share of the sound rows that may have a doubt.
	mostAlarms = 0.01
)

// design is the size of a run.
type design struct {
	n          int
	replicates int
}

// designs are taken in turn. The last two are for hard problems only: many trials so short that each has a bias.
var designs = []design{{4096, 50}, {16384, 20}, {2048, 200}, {256, 1000}, {16, 4000}}

// soundDesigns is how many of the designs, from the first on, suit a sound problem.
const soundDesigns = 3

// huntCounts counts rows by what became of them.
type huntCounts struct {
	hard   float64 // rows of hard problems
	farOff float64 // those of them that are far from the answer
	fooled float64 // those far off that have no doubt
	sound  float64 // rows of sound problems
	alarms float64 // those of them that have a doubt
}

func (c *huntCounts) add(other huntCounts) {
	c.hard += other.hard
	c.farOff += other.farOff
	c.fooled += other.fooled
	c.sound += other.sound
	c.alarms += other.alarms
}

func (c huntCounts) tableRow(name string) string {
	return fmt.Sprintf("| %s | %.0f | %.0f | %.0f (%.2f%%) | %.0f | %.0f (%.2f%%) |",
		name, c.hard, c.farOff, c.fooled, 100*c.fooled/c.hard, c.sound, c.alarms, 100*c.alarms/c.sound)
}

// countHard counts a row of a hard problem, whose experiment file is text.
func (c *huntCounts) countHard(t *testing.T, row *results.Row, answer float64, text string) {
	c.hard++
	if !isFarOff(row, answer) {
		return
	}
	c.farOff++
	if hasDoubt(row) {
		return
	}
	c.fooled++
	distance := (row.Estimate.Float64() - answer) / row.StdError.Float64()
	t.Logf("fooled by %.1f standard errors, with the answer %v:\n%s%s", distance, answer, text, row.Details.Chosen)
}

// countSound counts a row of a sound problem, whose experiment file is text.
func (c *huntCounts) countSound(t *testing.T, row *results.Row, text string) {
	c.sound++
	if hasDoubt(row) {
		c.alarms++
		t.Logf("a sound row is warned, %v:\n%s", row.Warnings, text)
	}
}

// isFarOff reports whether a row's standard error fails to explain its distance from the answer. An infinite answer
// means that there is none, so that every estimate is wrong.
func isFarOff(row *results.Row, answer float64) bool {
	if !row.StdError.Known() || math.IsInf(answer, 0) {
		return true
	}
	rounding := 1e-10 * math.Abs(answer)
	return math.Abs(row.Estimate.Float64()-answer) > fooledAt*row.StdError.Float64()+rounding
}

// hasDoubt reports whether a row has failed, or has a warning that speaks against its estimate.
func hasDoubt(row *results.Row) bool {
	if row.Error != nil {
		return true
	}
	for _, w := range row.Warnings {
		if w.Code != results.UnderCoverage && w.Code != results.UnbalancedN && w.Code != results.LargeResample {
			return true
		}
	}
	return false
}

// suits reports whether a method is meant for the puzzle at this n. Plain sampling is not meant for a rare event, nor
// a pilot for 16 points.
func (p puzzle) suits(method string, n int) bool {
	isRare := p.answer > 0 && p.answer < 0.01
	if isRare && strings.Contains(method, "plain") {
		return false
	}
	if method == subsetMethod || method == smcMethod {
		return n >= 400
	}
	for _, withPilot := range []string{"vegas", "tune", "adaptive", "subset", "smc", "nuts", "hmc"} {
		if strings.Contains(method, withPilot) {
			return n >= 200
		}
	}
	return true
}

// file writes the experiment that tries one method on the puzzle. The method is its last line.
func (p puzzle) file(method string, size design, seed int) string {
	variables, process, hasProcess := strings.Cut(p.target, andProcess)
	text := fmt.Sprintf("seed = %d\nn = %d\nreplicates = %d\nintegrand = '%s'\ntarget = { %s }\nmethod = %s\n",
		seed, size.n, size.replicates, p.integrand, variables, method)
	if hasProcess {
		text = "process = [{ " + process + " }]\n" + text
	}
	return text
}

// solve generates one puzzle of a family, and counts its rows: those of auto apart from those of the named methods.
// It runs each method in a file of its own, so that no rival can give it away.
func solve(t *testing.T, family, index int, hard bool) (named, automatic huntCounts) {
	random := rand.New(rand.NewPCG(*puzzleSeed, uint64(1000*family+index)))
	p := families[family].generate(generator{Rand: random, hard: hard})
	size := designs[index%soundDesigns]
	if hard {
		size = designs[index%len(designs)]
	}

	for _, method := range slices.Concat([]string{plainMethod, adaptiveMethod, autoMethod}, p.methods) {
		if !p.suits(method, size.n) {
			continue
		}
		counts := &named
		if method == autoMethod {
			counts = &automatic
		}
		text := p.file(method, size, index+1)
		row := rowAlone(t, text)
		if hard {
			counts.countHard(t, row, p.answer, text)
		} else {
			counts.countSound(t, row, text)
		}
	}
	return named, automatic
}

// rowAlone runs a file's one method. Another method would bring plain sampling with it, so that is made to fail at
// once.
func rowAlone(t *testing.T, text string) *results.Row {
	if !strings.Contains(text, "'plain'") {
		const failingPlain = "{ kind = 'plain', integrand = '0 / 0' }"
		text = strings.Replace(strings.TrimSpace(text), "method = ", "method = ["+failingPlain+", ", 1) + "]"
	}
	r, err := runOnOneWorker(t, "puzzle.toml", text)
	if err != nil {
		t.Errorf("%v in\n%s", err, text)
		return &results.Row{}
	}
	return &r.Rows[len(r.Rows)-1]
}

func TestHardProblemsSeldomFoolAMethodAndSoundOnesAreSeldomWarned(t *testing.T) {
	suite.Long(t)

	var mutex sync.Mutex
	var automatic huntCounts
	byFamily := make([]huntCounts, len(families))
	perFamily := 2 * *puzzles // the hard ones, and then as many sound ones
	inParallel(len(families)*perFamily, func(i int) {
		family := i / perFamily
		index := i % perFamily
		ofNamed, ofAuto := solve(t, family, index, index < *puzzles)

		mutex.Lock()
		defer mutex.Unlock()
		byFamily[family].add(ofNamed)
		automatic.add(ofAuto)
	})

	table := []string{
		"| family | hard rows | far off | far off with no doubt | sound rows | warned |",
		"|---|--:|--:|--:|--:|--:|",
	}
	var all huntCounts
	for family, counts := range byFamily {
		all.add(counts)
		table = append(table, counts.tableRow(families[family].name))
	}
	table = append(table, all.tableRow("**all**"), automatic.tableRow("**`auto`, on the same problems**"))
	text := strings.Join(table, "\n")
	t.Log("\n" + text)

	if exceeds(all.fooled, all.hard, mostFooled) ||
		exceeds(all.alarms, all.sound, mostAlarms) ||
		exceeds(automatic.fooled, automatic.hard, mostFooled) {
		t.Error("too many rows are fooled, or too many sound ones warned")
	}
	publish(t, "hunt", text)
}

// exceeds reports whether count is more than the allowed share of total. The full study, which updates the manual, must
// meet that limit itself. A smaller one is allowed 3.5 standard errors beyond it.
func exceeds(count, total, allowed float64) bool {
	if count <= allowed*total {
		return false
	}
	return *update || stats.BinomialAtMost(total-count, total, 1-allowed) < beyondChance
}
