package tournament_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/tournament"
	"github.com/mcrun/mcrun/internal/trial"
)

const smooth = `n = 256
plain = false
integrand = "exp(u)"
target = { u = "uniform()" }
`

// backwards is workers that take the tasks in the opposite order.
type backwards struct{}

func (backwards) Each(ctx context.Context, count int, do func(int, trial.Team)) error {
	return trial.OneWorker{}.Each(ctx, count, func(i int, team trial.Team) { do(count-1-i, team) })
}

func loneMethod(t *testing.T, text string) *model.Method {
	return runtest.Open(runtest.Load(t, text)).Points[0].Methods[0]
}

func TestTheWinnerIsTheMethodThatItsTableStates(t *testing.T) {
	choice, err := tournament.Hold(t.Context(), loneMethod(t, smooth+"method = 'auto'"), 256, trial.OneWorker{})
	if err != nil {
		t.Fatal(err)
	}
	if choice.Traits.Plain || choice.Tournament.Evaluations > tournament.MostEvaluations(256) {
		t.Errorf("%s has won a smooth integrand, in %d evaluations", choice.Table, choice.Tournament.Evaluations)
	}
	stated := loneMethod(t, smooth+choice.Table+"\nname = 'auto'")
	if stated.Fingerprint != choice.Fingerprint {
		t.Errorf("the winner is %+v, but its table states %+v", choice.Method.Method, stated.Method)
	}
}

func TestTheOrderOfWorkDoesNotShow(t *testing.T) {
	auto := loneMethod(t, smooth+"method = 'auto'")
	var records []string
	for _, workers := range []trial.Workers{trial.OneWorker{}, backwards{}} {
		choice, err := tournament.Hold(t.Context(), auto, 256, workers)
		if err != nil {
			t.Fatal(err)
		}
		records = append(records, fmt.Sprintf("%+v", *choice.Tournament))
	}
	if records[0] != records[1] {
		t.Errorf("one tournament gives\n%s\nand the other\n%s", records[0], records[1])
	}
}

func TestAnInterruptedTournamentHasNoWinner(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	choice, err := tournament.Hold(ctx, loneMethod(t, smooth+"method = 'auto'"), 256, trial.OneWorker{})
	if choice != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", choice, err)
	}
}

func TestThinStrataNeverWinALoneTrial(t *testing.T) {
	for _, c := range []struct{ why, integrand, law string }{
		{why: "a jump could hide from the tournament", integrand: "exp(x)", law: "uniform()"},
		{why: "the last stratum holds the variance", integrand: "exp(x)", law: "normal()"},
		{why: "the stratum of the jump holds the variance", integrand: "x + (x > 0.3)", law: "uniform()"},
	} {
		text := fmt.Sprintf("replicates = 1\nplain = false\nmethod = 'auto'\nintegrand = %q\ntarget.x = %q",
			c.integrand, c.law)
		choice, err := tournament.Hold(t.Context(), loneMethod(t, text), 1024, trial.OneWorker{})
		if err != nil {
			t.Fatal(err)
		}

		hasThinStrata := slices.Contains(choice.Kinds, "stratified") && !strings.Contains(choice.Table, "strata =")
		if hasThinStrata {
			t.Errorf("%s, but the winner is %s", c.why, choice.Table)
		}
	}
}

func TestTheThickStrataOfALoneTrialAreThoseThatTheirTableStates(t *testing.T) {
	const text = "n = 1024\nreplicates = 1\nplain = false\nintegrand = 'x + (x > 0.3)'\ntarget.x = 'uniform()'\n"
	choice, err := tournament.Hold(t.Context(), loneMethod(t, text+"method = 'auto'"), 1024, trial.OneWorker{})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasSuffix(choice.Table, "strata = 16") {
		t.Fatalf("the winner is %s, want 16 strata of 64 points", choice.Table)
	}
	if !strings.HasPrefix(choice.Tournament.Reason, "stratified, with 16 strata, won because") {
		t.Errorf("the reason is %q", choice.Tournament.Reason)
	}
	stated := loneMethod(t, text+choice.Table+"\nname = 'auto'")
	if stated.Fingerprint != choice.Fingerprint {
		t.Errorf("the winner is %+v, but its table states %+v", choice.Method.Method, stated.Method)
	}
}
