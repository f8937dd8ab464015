//go:build linux

package folder

import (
	"errors"
	"maps"
	"syscall"
	"testing"
)

// A limit on the size of files fails a write halfway, as a full disk does. It holds for the whole process, so this test
// is not parallel.
func TestAFullDiskLeavesTheEarlierResults(t *testing.T) {
	dir := t.TempDir()
	must(
		t,
		At(
			dir,
		).Replace(map[string][]byte{"results.json": []byte("old"), "trials.csv": []byte("old"), "figures/a.png": []byte("old")}),
	)
	before := contents(t, dir)

	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := At(dir).Replace(map[string][]byte{"results.json": []byte("new"), "trials.csv": make([]byte, 2<<20)})
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))

	after := contents(t, dir)
	if !errors.Is(err, syscall.EFBIG) || !maps.Equal(after, before) {
		t.Errorf("%v, and the folder holds %d files", err, len(after))
	}
}
