package folder

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write puts files into dir, with any folders that they need.
func write(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(content), 0o600))
	}
}

// filesSaying returns files that all have the same text.
func filesSaying(text string, names ...string) map[string][]byte {
	files := map[string][]byte{}
	for _, name := range names {
		files[name] = []byte(text)
	}
	return files
}

// contents returns the text of each file in a folder by its path, without the folder's own bookkeeping.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		isBookkeeping := path == manifest || path == lockFile
		if entry.IsDir() || isBookkeeping {
			return nil
		}
		content, err := os.ReadFile(filepath.Join(dir, path))
		found[path] = string(content)
		return err
	})
	must(t, err)
	return found
}

// wantOnly demands that a folder holds some files with their texts, and no others.
func wantOnly(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := contents(t, dir)
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

// wantContent demands the text of one file.
func wantContent(t *testing.T, dir Dir, name, want string) {
	t.Helper()
	content, err := dir.ReadFile(name)
	if string(content) != want {
		t.Errorf("%s holds %q, not %q: %v", dir.Path(name), content, want, err)
	}
}
