package watch

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/fsnotify/fsnotify"
)

// A change that is missed leaves this test waiting, until go test's own time limit.
func TestAFolderThatIsPutBackIsStillFollowed(t *testing.T) {
	announced, err := fsnotify.NewWatcher()
	if err != nil {
		t.Fatal(err)
	}
	for _, events := range []*fsnotify.Watcher{announced, nil} { // a network drive announces nothing
		dir := filepath.Join(t.TempDir(), "lab")
		save := func(text string) error {
			return errors.Join(os.MkdirAll(dir, 0o700), os.WriteFile(filepath.Join(dir, "a.toml"), []byte(text), 0o600))
		}
		if err := save("first"); err != nil {
			t.Fatal(err)
		}
		t.Chdir(dir)
		w := start([]string{"a.toml"}, events)
		for _, text := range []string{"first", "", "put back", "saved again"} {
			if text == "" {
				err = os.RemoveAll(dir)
			} else if text != "first" {
				err = save(text)
			}
			for read := "nothing yet"; err == nil && read != text; {
				_, _, err = w.Next(t.Context())
				content, _ := os.ReadFile("a.toml") // empty while it is gone
				read = string(content)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		w.Close()
	}
}
