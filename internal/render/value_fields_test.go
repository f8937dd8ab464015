package render

import (
	"maps"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/store/rowfield"
)

func TestEachFieldHasACell(t *testing.T) {
	written := slices.Sorted(maps.Keys(fieldCells))
	if !slices.Equal(written, rowfield.Names()) {
		t.Errorf("there are cells for %v, but the fields are %v", written, rowfield.Names())
	}
}
