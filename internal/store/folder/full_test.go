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
	must(t, At(dir).Replace(filesSaying("old", "results.json", "trials.csv", "figures/a.png")))
	before := contents(t, dir)

	const room = 1 << 20
	tooLarge := map[string][]byte{"results.json": []byte("new"), "trials.csv": make([]byte, 2*room)}
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: limit.Max}))
	err := At(dir).Replace(tooLarge)
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))

	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("the error is %v, want %v", err, syscall.EFBIG)
	}
	after := contents(t, dir)
	if !maps.Equal(after, before) {
		t.Errorf("the folder holds %.20q, want %q", after, before)
	}
}
