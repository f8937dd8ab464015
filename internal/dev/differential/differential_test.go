package differential

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/reference"
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"

	"github.com/mcrun/mcrun/internal/lang/builtin"
)

var firstSeed = flag.Uint64("first-seed", 0, "the seed of the first generated file of each family")

// family is a kind of generated file, with how it is checked.
type family struct {
	name  string
	write func(g *generator, seed uint64) string
	// gradients says that its derivatives are checked, and not its values.
	gradients bool
	// lanes are held against the reference in each file.
	lanes int
	// files is the length of one round of seeds.
	files int
}

const (
	// longRounds are written without -short.
	longRounds = 5
	// Under -short, every shortStride-th file of one round is written.
	shortStride = 3
)

// aroundEachRule writes a file with the rule whose number is the seed, so that a round of seeds covers the grammar.
func aroundEachRule(g *generator, seed uint64) string {
	all := allRules()
	r := all[seed%uint64(len(all))]
	if g.smooth && r.kind == joint { // the reference cannot draw it
		return g.formulaFile()
	}
	return g.fileAround(r)
}

// anySeed adapts a writer that has no use for the seed itself.
func anySeed(write func(*generator) string) func(*generator, uint64) string {
	return func(g *generator, _ uint64) string { return write(g) }
}

var families = []family{
	{name: "each rule", write: aroundEachRule, lanes: 4, files: len(allRules())},
	{name: "formulas", write: anySeed((*generator).formulaFile), lanes: 6, files: 150},
	{name: "long data", write: anySeed((*generator).longFile), lanes: 2, files: 8},
	{name: "processes", write: anySeed((*generator).processFile), lanes: 5, files: 250},
	{name: "long runs", write: anySeed((*generator).longRunFile), lanes: 2, files: 1},
	{name: "gradient of each rule", write: aroundEachRule, gradients: true, lanes: 2, files: len(allRules())},
	{name: "gradients of formulas", write: anySeed((*generator).formulaFile), gradients: true, lanes: 2, files: 80},
	{name: "gradients of long data", write: anySeed((*generator).longFile), gradients: true, lanes: 1, files: 3},
	{name: "gradients of processes", write: anySeed((*generator).processFile), gradients: true, lanes: 2, files: 50},
}

// check writes the file of a seed, with the choices of a source, and fails the test if the engine is wrong on it.
func (f family) check(t *testing.T, count *tally, source rand.Source, seed uint64) {
	t.Helper()
	g := newGenerator(rand.New(source))
	g.smooth = f.gradients
	text := f.write(g, seed)
	check := count.checkValues
	if f.gradients {
		check = count.checkGradients
	}
	defer func() {
		fault := recover()
		if fault != nil {
			t.Logf("seed %d:\n%s", seed, text)
			panic(fault)
		}
	}()
	err := check(text, f.lanes)
	if err != nil {
		t.Errorf("seed %d: %v\n%s", seed, err, text)
	}
}

func (f family) sourceOf(seed uint64) rand.Source { return rand.NewPCG(rng.Label(f.name), seed) }

func TestTheEngineComputesWhatTheFileSays(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			files := uint64(f.files)
			stride := uint64(shortStride)
			if !testing.Short() {
				files *= longRounds
				stride = 1
			}
			var count tally
			for seed := *firstSeed; seed < *firstSeed+files && !t.Failed(); seed += stride {
				f.check(t, &count, f.sourceOf(seed), seed)
			}
			t.Logf("%d files, %d refused; %d numbers agreed, %d were undefined, %d were excused", count.files,
				count.refused, count.agreed, count.undefined, count.excused)
			if !t.Failed() && count.checkedTooLittle() {
				t.Error("too little was checked")
			}
			if f.name == "each rule" && !t.Failed() && !testing.Short() {
				requireEveryShortcut(t, strings.Join(count.listings, "\n"))
			}
		})
	}
}

// requireEveryShortcut fails unless each of the schedule's shortcuts appears in the listings of the programs that ran.
// It reads the shortcuts' names from the source, so that a new one cannot be overlooked.
func requireEveryShortcut(t *testing.T, listings string) {
	t.Helper()
	paths, err := filepath.Glob("../../engine/schedule/*.go")
	if err != nil {
		t.Fatal(err)
	}
	names := []string{"product"}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`\bs\.kernelCall\([^"\n]*"(\w+)"`).FindAllSubmatch(source, -1) {
			names = append(names, string(match[1]))
		}
	}
	if !slices.Contains(names, "clamp") {
		t.Errorf("the shortcuts were not found in the source: %v", names)
	}
	for _, name := range names {
		if !strings.Contains(listings, name+"(") {
			t.Errorf("no file has taken the shortcut %s: give it a rule in the grammar", name)
		}
	}
}

func TestEveryFunctionAndLawIsGenerated(t *testing.T) {
	// An interval is no law, and only weighs what it draws. The statistical tests of package run hold that.
	names := []string{}
	for _, f := range builtin.Functions() {
		names = append(names, f.Name)
	}
	for _, f := range law.Families {
		if f.Name != "interval" {
			names = append(names, f.Name)
		}
	}
	grammar := " path("
	for _, r := range allRules() {
		grammar += " " + r.text
	}
	for _, texts := range leaves {
		grammar += " " + strings.Join(texts, " ")
	}
	for _, name := range names {
		if !reference.Knows(name) {
			t.Errorf("package reference does not say what %s means", name)
		}
		if !regexp.MustCompile(`\b` + name + `\(`).MatchString(grammar) {
			t.Errorf("the grammar has no rule with %s", name)
		}
	}
}

// steered is a source whose first numbers are the fuzzer's bytes, so that a small change of those is a small change of
// the file.
type steered struct {
	choices []byte
	rest    rand.Source
}

func (s *steered) Uint64() uint64 {
	if len(s.choices) == 0 {
		return s.rest.Uint64()
	}
	choice := s.choices[0]
	s.choices = s.choices[1:]
	return rand.NewPCG(0, uint64(choice)).Uint64()
}

func FuzzEngine(fuzzer *testing.F) {
	for i := range families {
		fuzzer.Add(uint8(i), uint64(i), []byte("choices"))
	}
	fuzzer.Fuzz(func(t *testing.T, which uint8, seed uint64, choices []byte) {
		f := families[int(which)%len(families)]
		f.check(t, &tally{}, &steered{choices, f.sourceOf(seed)}, seed)
	})
}
