package tournament_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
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

// Under a normal law the last stratum holds nearly all the variance. Under a uniform one, they all share it.
func TestThinStrataWinOneTrialOnlyIfTheyCanMeasureItsError(t *testing.T) {
	for law, wantsStrata := range map[string]bool{"uniform()": true, "normal()": false} {
		text := fmt.Sprintf("replicates = 1\nplain = false\nmethod = 'auto'\nintegrand = 'exp(x)'\ntarget.x = %q", law)
		choice, err := tournament.Hold(t.Context(), loneMethod(t, text), 1024, trial.OneWorker{})
		if err != nil {
			t.Fatal(err)
		}
		if slices.Contains(choice.Kinds, "stratified") != wantsStrata {
			t.Errorf("under %s, the winner is %v", law, choice.Kinds)
		}
	}
}
