package program_test

import (
	"testing"

	"github.com/mcrun/mcrun/internal/engine/schedule"
)

func TestOnlyBuildingSuggestsASplit(t *testing.T) {
	g := schedule.NewGraph()
	p := g.Input(0)
	rows := g.NewRows(4)
	success := rows.Column([]float64{1, 0, 0, 1}, false).Equal(g.Const(1))

	if success.Is(0) || success.Is(1) {
		t.Fatal("a condition that differs by row is taken for a constant")
	}
	if rows.TakeSuggestedSplit() != nil {
		t.Error("a question has suggested a split")
	}

	success.Select(p.Log(), p.Complement().Log())
	if rows.TakeSuggestedSplit() != success {
		t.Error("a choice has not suggested its condition")
	}
	if rows.TakeSuggestedSplit() != nil {
		t.Error("a suggestion is given twice")
	}
}
