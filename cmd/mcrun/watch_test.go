package main

import (
	"bufio"
	"context"
	"io"
	"path/filepath"
	"strings"
	"testing"
)

// awaitWatchedRun reads the output of run --watch until it has said something, and is waiting for the next change.
func awaitWatchedRun(t *testing.T, lines *bufio.Scanner, want string) {
	t.Helper()
	for _, text := range []string{want, "Watching for changes"} {
		for !strings.Contains(lines.Text(), text) {
			if !lines.Scan() {
				t.Fatalf("mcrun ended before %q", text)
			}
		}
	}
}

func TestWatchSurvivesABadEdit(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "a.toml")
	const rest = "\nreplicates = 2\ntarget = { u = 'uniform()' }\n"
	saveAs(t, file, "integrand = 'u +'"+rest)

	ctx, interrupt := context.WithCancel(t.Context())
	reader, writer := io.Pipe()
	ended := make(chan int, 1)
	go func() {
		ended <- execute(ctx, []string{"run", "--watch", "--no-report", file, "-o", dir}, writer, writer)
		_ = writer.Close()
	}()
	lines := bufio.NewScanner(reader)
	awaitWatchedRun(t, lines, "a.toml:1:17: the formula ends")

	saveAs(t, file, "integrand = '41 + (u < 2)'"+rest)
	awaitWatchedRun(t, lines, " 42 ")

	// This edit names a data file that is not there yet.
	saveAs(t, file, "integrand = 'sum(y) * (u < 2)'"+rest+"params.y = { csv = 'y.csv', column = 'y' }")
	awaitWatchedRun(t, lines, "cannot read")
	if !strings.Contains(contentOf(t, dir, "a", "results.json"), `"estimate": 42,`) {
		t.Error("the bad edit has cost the earlier results")
	}

	saveAs(t, filepath.Join(dir, "y.csv"), "y\n70\n7\n")
	awaitWatchedRun(t, lines, " 77 ")

	interrupt()
	_, _ = io.Copy(io.Discard, reader)
	status := <-ended
	if status != statusInterrupted {
		t.Errorf("Ctrl-C gives the status %d, want %d", status, statusInterrupted)
	}
}
