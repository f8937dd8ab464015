package pipeline_test

import (
	"testing"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

func TestKindsThatNeedDifferentInputsAreRefusedTogether(t *testing.T) {
	recipe := pipeline.Extend(&method.Setup{Log: &source.Log{}}, nil)
	recipe.UseWeightedUniforms()
	recipe.UseWeightedUniforms()
	if recipe.Failed() {
		t.Fatal("two kinds that agree on their inputs are refused")
	}

	recipe.UseScores()
	if !recipe.Failed() {
		t.Error("scores have silently replaced the weighted uniforms")
	}
}
