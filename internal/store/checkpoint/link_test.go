package checkpoint

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
)

// A finished run removes the journals that are debris. Through a link, those would be someone's own files.
func TestNoLinkLeadsOutOfTheResultFolder(t *testing.T) {
	for name, shard := range map[string]Shard{Dir: {}, ShardsDir: {Index: 1, Count: 1}} {
		resultFolder := t.TempDir()
		elsewhere := t.TempDir()
		err := os.WriteFile(filepath.Join(elsewhere, "journal-of-my-travels"), []byte("Day 1"), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		err = os.Symlink(elsewhere, filepath.Join(resultFolder, name))
		if err != nil {
			t.Skip("this system makes no links:", err)
		}

		store := Store{Folder: resultFolder, Header: Header{Shard: shard}}
		err = store.Finish(&snapshot.Snapshot{}, func(*Writer) error { return nil })
		if !errors.Is(err, folder.ErrLeadsOut) {
			t.Errorf("with %s as a link, finishing gives %v", name, err)
		}
		entries, _ := os.ReadDir(elsewhere)
		if len(entries) != 1 || entries[0].Name() != "journal-of-my-travels" {
			t.Errorf("with %s as a link, the folder elsewhere has %v", name, entries)
		}

		if name == ShardsDir {
			_, err = InputOfShards(folder.At(resultFolder), false)
			if !errors.Is(err, folder.ErrLeadsOut) || len(Sharded(resultFolder)) != 1 {
				t.Errorf("merging is not told of the link, but %v", err)
			}
		}
	}
}
