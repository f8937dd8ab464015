package calibration

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

var (
	puzzles    = flag.Int("puzzles", 4, "how many hard problems, and how many sound ones, each family has")
	puzzleSeed = flag.Uint64("puzzle-seed", 1, "which problems are generated")
)

const (
	// A row is fooled if it is further than this from the answer, in its own standard errors, with no doubt.
	fooledAt = 4.5
	// The targets are shares of the hard rows and of the sound ones.
	mostFooled, mostAlarms = 0.005, 0.01
)

// designs are n and the replicates. The last two are for hard problems only: many trials so short that each has a bias.
var designs = [][2]int{{4096, 50}, {16384, 20}, {2048, 200}, {256, 1000}, {16, 4000}}

// catch counts the rows of a family.
type catch struct{ hard, off, fooled, sound, alarms float64 }

func (c *catch) add(other catch) {
	c.hard, c.off, c.fooled, c.sound, c.alarms = c.hard+other.hard, c.off+other.off, c.fooled+other.fooled, c.sound+other.sound, c.alarms+other.alarms
}

func (c catch) row(name string) string {
	return fmt.Sprintf("| %s | %.0f | %.0f | %.0f (%.2f%%) | %.0f | %.0f (%.2f%%) |", name, c.hard, c.off, c.fooled, 100*c.fooled/c.hard, c.sound, c.alarms, 100*c.alarms/c.sound)
}

func doubted(row *results.Row) bool {
	return row.Error != nil || slices.ContainsFunc(row.Warnings, func(w results.Warning) bool {
		return w.Code != results.UnderCoverage && w.Code != results.UnbalancedN && w.Code != results.LargeResample
	})
}

// solve runs each method in a file of its own, so that no rival can give it away.
func solve(t *testing.T, family, index int, hard bool) (named, automatic catch) {
	d := dice{rand.New(rand.NewPCG(*puzzleSeed, uint64(1000*family+index))), hard}
	p, design := families[family].make(d), designs[index%3]
	if hard {
		design = designs[index%len(designs)]
	}
	for _, method := range slices.Concat([]string{"{ kind = 'plain' }", "{ kind = 'adaptive' }", auto}, p.methods) {
		c := &named
		if method == auto {
			c = &automatic
		}
		rare, pilot := p.answer > 0 && p.answer < 0.01, slices.ContainsFunc([]string{"vegas", "tune", "adaptive", "subset", "smc", "nuts", "hmc"}, func(word string) bool { return strings.Contains(method, word) })
		if rare && strings.Contains(method, "plain") || pilot && design[0] < 200 || (method == subset || method == smc) && design[0] < 400 {
			continue // plain sampling is not meant for a rare event, nor a pilot for 16 points
		}
		variables, process, hasProcess := strings.Cut(p.target, andProcess)
		text := fmt.Sprintf("seed = %d\nn = %d\nreplicates = %d\nintegrand = '%s'\ntarget = { %s }\nmethod = %s\n", index+1, design[0], design[1], p.integrand, variables, method)
		if hasProcess {
			text = "process = [{ " + process + " }]\n" + text
		}
		row := rowAlone(t, text)
		off := math.Abs(row.Estimate.Float64()-p.answer) > fooledAt*row.StdError.Float64()+1e-10*math.Abs(p.answer) || !row.StdError.Known()
		off = off || math.IsInf(p.answer, 0) // there is no answer
		switch {
		case hard:
			if c.hard++; off {
				c.off++
			}
			if off && !doubted(row) {
				c.fooled++
				t.Logf("fooled by %.1f standard errors, with the answer %v:\n%s%s", (row.Estimate.Float64()-p.answer)/row.StdError.Float64(), p.answer, text, row.Details.Chosen)
			}
		case doubted(row):
			t.Logf("a sound row is warned, %v:\n%s", row.Warnings, text)
			c.alarms++
			fallthrough
		default:
			c.sound++
		}
	}
	return named, automatic
}

// rowAlone runs a file's one method. Another method would bring plain sampling with it, so that is made to fail at once.
func rowAlone(t *testing.T, text string) *results.Row {
	if !strings.Contains(text, "'plain'") {
		text = strings.Replace(strings.TrimSpace(text), "method = ", "method = [{ kind = 'plain', integrand = '0 / 0' }, ", 1) + "]"
	}
	experiment, err := spec.Parse("puzzle.toml", []byte(text))
	var r *results.Results
	if err == nil {
		r, err = run.Experiment(t.Context(), experiment, run.Options{Workers: 1})
	}
	if err != nil {
		t.Errorf("%v in\n%s", err, text)
		return &results.Row{}
	}
	return &r.Rows[len(r.Rows)-1]
}

func TestHardProblemsSeldomFoolAMethodAndSoundOnesAreSeldomWarned(t *testing.T) {
	runtest.Long(t)
	catches, turns := make([]catch, len(families)), make(chan struct{}, runtime.GOMAXPROCS(0))
	var group sync.WaitGroup
	var mutex sync.Mutex
	var automatic catch
	for family := range families {
		for index := range 2 * *puzzles {
			turns <- struct{}{}
			group.Go(func() {
				defer func() { <-turns }()
				c, own := solve(t, family, index, index < *puzzles)
				mutex.Lock()
				defer mutex.Unlock()
				catches[family].add(c)
				automatic.add(own)
			})
		}
	}
	group.Wait()
	table := []string{"| family | hard rows | far off | far off with no doubt | sound rows | warned |", "|---|--:|--:|--:|--:|--:|"}
	var all catch
	for family, c := range catches {
		all.add(c)
		table = append(table, c.row(families[family].name))
	}
	text := strings.Join(append(table, all.row("**all**"), automatic.row("**`auto`, on the same problems**")), "\n")
	t.Log("\n" + text)
	// The full study must meet the targets themselves. A smaller one is allowed 3.5 standard errors beyond them.
	exceeds := func(count, of, target float64) bool {
		return count > target*of && (*update || stats.BinomialAtMost(of-count, of, 1-target) < 2e-4)
	}
	if exceeds(all.fooled, all.hard, mostFooled) || exceeds(all.alarms, all.sound, mostAlarms) || exceeds(automatic.fooled, automatic.hard, mostFooled) {
		t.Error("too many rows are fooled, or too many sound ones warned")
	}
	publish(t, "hunt", text)
}
