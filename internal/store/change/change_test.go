package change_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/change"
)

func TestHowFarAFileHasChanged(t *testing.T) {
	const before = "é\n1\n"
	path := filepath.Join(t.TempDir(), "y.csv")
	for now, want := range map[string]change.Extent{
		before:                               change.None,
		"é\r\n1\r\n":                         change.LineEnds,
		"\ufeffé\r\n1\r\n":                   change.Encoding,
		"\xe9\n1\n":                          change.Encoding,
		"\xff\xfe\xe9\x00\n\x001\x00\n\x00":  change.Encoding,
		"é\n2\n":                             change.Content,
		"":                                   change.Content,
		before + strings.Repeat("2\n", 1000): change.Content,
	} {
		err := os.WriteFile(path, []byte(now), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		got := change.OfFile(path, []byte(before))
		if got != want {
			t.Errorf("%.20q has changed by %d, want %d", now, got, want)
		}

		undone, found := change.Undo(source.Digest([]byte(before)), []byte(now))
		undoable := want <= change.LineEnds
		undoneWrongly := found && string(undone) != before
		if found != undoable || undoneWrongly {
			t.Errorf("%.20q is undone to %.20q, %v", now, undone, found)
		}
	}

	for _, noFile := range []string{path + ".gone", filepath.Dir(path)} {
		got := change.OfFile(noFile, nil)
		if got != change.Missing {
			t.Errorf("%s has changed by %d", noFile, got)
		}
	}
}
