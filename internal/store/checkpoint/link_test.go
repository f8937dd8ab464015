package checkpoint

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
)

// usersFile has a name like that of a journal.
const usersFile = "journal-of-my-travels"

// folderWithLink returns a result folder in which a name is a link to a folder elsewhere, which holds usersFile.
func folderWithLink(t *testing.T, name string) (resultFolder, elsewhere string) {
	t.Helper()
	resultFolder = t.TempDir()
	elsewhere = t.TempDir()
	err := os.WriteFile(filepath.Join(elsewhere, usersFile), []byte("Day 1"), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	err = os.Symlink(elsewhere, filepath.Join(resultFolder, name))
	if err != nil {
		t.Skip("this system makes no links:", err)
	}
	return resultFolder, elsewhere
}

// A finished run removes the journals that are debris. Through a link, those would be someone's own files.
func TestNoLinkLeadsOutOfTheResultFolder(t *testing.T) {
	shardThatWritesTo := map[string]Shard{
		Dir:       {}, // a whole run
		ShardsDir: {Index: 1, Count: 1},
	}
	for name, shard := range shardThatWritesTo {
		resultFolder, elsewhere := folderWithLink(t, name)
		store := Store{Folder: resultFolder, Header: Header{Shard: shard}}
		err := store.Finish(&snapshot.Snapshot{}, func(*Writer) error { return nil })
		if !errors.Is(err, folder.ErrLeadsOut) {
			t.Errorf("with %s as a link, finishing gives %v, want %v", name, err, folder.ErrLeadsOut)
		}
		entries, _ := os.ReadDir(elsewhere)
		if len(entries) != 1 || entries[0].Name() != usersFile {
			t.Errorf("with %s as a link, the folder elsewhere has %v, want only %s", name, entries, usersFile)
		}

		if name == ShardsDir {
			checkMergingMeetsTheLink(t, resultFolder)
		}
	}
}

// checkMergingMeetsTheLink demands that a folder whose shards are behind a link is refused, and not passed over.
func checkMergingMeetsTheLink(t *testing.T, resultFolder string) {
	t.Helper()
	_, err := InputOfShards(folder.At(resultFolder), false)
	if !errors.Is(err, folder.ErrLeadsOut) {
		t.Errorf("merging gives %v, want %v", err, folder.ErrLeadsOut)
	}
	sharded := Sharded(resultFolder)
	if len(sharded) != 1 {
		t.Errorf("the folders with shards are %v, want only %s", sharded, resultFolder)
	}
}
