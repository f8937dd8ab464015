package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
	"github.com/mcrun/mcrun/internal/dev/suite"
)

// previewOf starts a preview of a new file, and returns its address and what saves the file again.
func previewOf(t *testing.T, name, content string, flags ...string) (address string, save func(string)) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	save = func(content string) {
		err := os.WriteFile(path, []byte(content), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	}
	save(content)
	ctx, interrupt := context.WithCancel(context.WithoutCancel(t.Context()))
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		args := []string{"preview", "--no-open", "--workers", "1", path, "-o", filepath.Dir(path)}
		status <- execute(ctx, append(args, flags...), writer, io.Discard)
		_ = writer.Close()
	}()
	t.Cleanup(func() {
		interrupt()
		if <-status != statusInterrupted {
			t.Error("Ctrl-C gives another status")
		}
		left, _ := os.ReadDir(filepath.Dir(path))
		if len(left) != 1 {
			t.Errorf("the preview has written %v", left)
		}
	})
	line, _ := bufio.NewReader(reader).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\n$`).MatchString(line) {
		t.Fatalf("the first line is %q", line)
	}
	return strings.TrimSpace(line), save
}

func get(t *testing.T, method, address, host, origin string) (status int, body []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, address, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Host = host
	if origin != "" {
		request.Header.Set("Origin", origin)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, _ = io.ReadAll(response.Body)
	return response.StatusCode, body
}

func TestPreviewServesOnlyItsOwnPage(t *testing.T) {
	t.Parallel()
	const experiment = "integrand = 'u'\nreplicates = 2\ntarget = { u = 'uniform()' }\ndescription = "
	address, save := previewOf(t, "a.toml", experiment+"'Secret words.'", "--allow-host", "Hub.example.edu")
	await := func(text string) {
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
			_, page := get(t, "GET", address, "", "")
			if bytes.Contains(page, []byte(text)) {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("the page never has %q", text)
			}
		}
	}
	await("<p>Secret words.")
	own := strings.TrimSuffix(address, "/")
	port := own[strings.LastIndex(own, ":"):]
	for _, c := range []struct {
		method, path, host, origin string
		want                       int
	}{
		{"GET", "", "localhost" + port, "", 200}, {"GET", "", "", own, 200},
		{"GET", "", "localhost:9000", "http://localhost:9000", 200}, {"GET", "", "[::1]:9000", "", 200},
		{"GET", "", "hub.example.edu", "https://hub.example.edu", 200},
		{"GET", "", "hub.example.edu", "https://example.org", 403},
		{"GET", "", "example.org" + port, "", 403}, {"GET", "", "example.org", "http://example.org", 403},
		{"GET", "state", "example.org", "", 403},
		{"GET", "", "localhost.example.org", "", 403}, {"GET", "", "127.0.0.1.example.org" + port, "", 403},
		{"GET", "", "", "http://example.org", 403}, {"GET", "", "", "null", 403},
		{"GET", "state", "", "http://127.0.0.1:1", 403},
		{"GET", "a.toml", "", "", 404}, {"GET", "../a.toml", "", "", 404}, {"GET", "%2e%2e/a.toml", "", "", 404},
		{"POST", "", "", "", 405},
	} {
		status, body := get(t, c.method, address+c.path, c.host, c.origin)
		if status != c.want || bytes.Contains(body, []byte("Secret")) != (c.want == 200) {
			t.Errorf("%v gives %d: %.100s", c, status, body)
		}
	}
	save(experiment + "'Other words.'")
	await("<p>Other words.")
}

func TestALabIsPrinted(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browsertest.Need(t)
	dir := t.TempDir()
	screen := &bytes.Buffer{}
	status := execute(t.Context(),
		[]string{"run", "../../experiments/lab.md", "--pdf", "--replicates", "4", "-o", dir}, screen, screen)
	printed, err := os.ReadFile(filepath.Join(dir, "lab", "report.pdf"))
	if status != statusFine || err != nil {
		t.Fatal(status, err, screen)
	}
	// A4 is 595 points wide, and the lab has one figure.
	if !regexp.MustCompile(`/MediaBox \[0 0 59[45]`).Match(printed) ||
		!bytes.Contains(printed, []byte("/Subtype /Image")) || bytes.Contains(printed, []byte("CreationDate")) {
		t.Error("the PDF is not on A4, lacks its figure, or has a date")
	}
}
