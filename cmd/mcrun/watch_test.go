package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWatchSurvivesABadEdit(t *testing.T) {
	dir := t.TempDir()
	save := func(name, content string) {
		err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	}
	const rest = "\nreplicates = 2\ntarget = { u = 'uniform()' }\n"
	save("a.toml", "integrand = 'u +'"+rest)

	ctx, interrupt := context.WithCancel(t.Context())
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- execute(ctx, []string{"run", "--watch", "--no-report", filepath.Join(dir, "a.toml"), "-o", dir},
			writer, writer)
		_ = writer.Close()
	}()
	lines := bufio.NewScanner(reader)
	await := func(want string) {
		t.Helper()
		for _, text := range []string{want, "Watching for changes"} {
			for !strings.Contains(lines.Text(), text) {
				if !lines.Scan() {
					t.Fatalf("mcrun ended before %q", text)
				}
			}
		}
	}
	await("a.toml:1:17: the formula ends")
	save("a.toml", "integrand = '41 + (u < 2)'"+rest)
	await(" 42 ")
	save("a.toml", "integrand = 'sum(y) * (u < 2)'"+rest+"params.y = { csv = 'y.csv', column = 'y' }")
	await("cannot read")
	stored, _ := os.ReadFile(filepath.Join(dir, "a", "results.json"))
	if !strings.Contains(string(stored), `"estimate": 42,`) {
		t.Error("the bad edit has cost the earlier results")
	}
	save("y.csv", "y\n70\n7\n")
	await(" 77 ")
	interrupt()
	_, _ = io.Copy(io.Discard, reader)
	if <-status != statusInterrupted {
		t.Error("Ctrl-C gives another status")
	}
}
