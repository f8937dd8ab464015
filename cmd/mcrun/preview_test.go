package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// pollInterval is how long a test sleeps before it looks again for what it awaits.
const pollInterval = 20 * time.Millisecond

// saveAs writes a file, as a user's editor would.
func saveAs(t *testing.T, path, content string) {
	t.Helper()
	err := os.WriteFile(path, []byte(content), 0o600)
	if err != nil {
		t.Fatal(err)
	}
}

// previewOf starts a preview of a new file, and returns its address and what saves the file again.
// When the test ends, it interrupts the preview, and demands that this has written nothing.
func previewOf(t *testing.T, name, content string, flags ...string) (address string, save func(string)) {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, name)
	save = func(content string) { saveAs(t, path, content) }
	save(content)

	ctx, interrupt := context.WithCancel(context.WithoutCancel(t.Context()))
	args := append([]string{"preview", "--no-open", "--workers", "1", path, "-o", dir}, flags...)
	reader, writer := io.Pipe()
	ended := make(chan int, 1)
	go func() {
		ended <- execute(ctx, args, writer, io.Discard)
		_ = writer.Close()
	}()
	t.Cleanup(func() {
		interrupt()
		status := <-ended
		if status != statusInterrupted {
			t.Errorf("Ctrl-C gives the status %d, want %d", status, statusInterrupted)
		}
		left, _ := os.ReadDir(dir)
		if len(left) != 1 {
			t.Errorf("the folder holds %v, want only %s", left, name)
		}
	})

	line, _ := bufio.NewReader(reader).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\n$`).MatchString(line) {
		t.Fatalf("the first line is %q, want an address on loopback", line)
	}
	return strings.TrimSpace(line), save
}

// previewRequest always goes to the preview's own address. Its zero value gets the page.
type previewRequest struct {
	method, path string
	// host and origin are headers, by which a browser says what it has asked for and which page has asked.
	host, origin string
}

func (r previewRequest) sendTo(t *testing.T, address string) (status int, body []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), cmp.Or(r.method, http.MethodGet), address+r.path, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Host = r.host
	if r.origin != "" {
		request.Header.Set("Origin", r.origin)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, _ = io.ReadAll(response.Body)
	return response.StatusCode, body
}

// awaitServed returns when the page at an address has some text.
func awaitServed(t *testing.T, address, text string) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for {
		_, page := previewRequest{}.sendTo(t, address)
		if bytes.Contains(page, []byte(text)) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("the page never has %q", text)
		}
		time.Sleep(pollInterval)
	}
}

// The preview answers for loopback and for the hosts that the user allows. No other site may read the page, and nobody
// the files beside it.
func TestPreviewServesOnlyItsOwnPage(t *testing.T) {
	t.Parallel()
	const experiment = "integrand = 'u'\nreplicates = 2\ntarget = { u = 'uniform()' }\ndescription = "
	address, save := previewOf(t, "a.toml", experiment+"'Secret words.'", "--allow-host", "Hub.example.edu")
	awaitServed(t, address, "<p>Secret words.")

	ownOrigin := strings.TrimSuffix(address, "/")
	port := ownOrigin[strings.LastIndex(ownOrigin, ":"):]
	requestsByStatus := map[int][]previewRequest{
		http.StatusOK: {
			{host: "localhost" + port},
			{origin: ownOrigin},
			{host: "localhost:9000", origin: "http://localhost:9000"}, // a forwarded port
			{host: "[::1]:9000"},
			{host: "hub.example.edu", origin: "https://hub.example.edu"},
		},
		http.StatusForbidden: {
			// The host is another site's.
			{host: "example.org" + port},
			{host: "example.org", origin: "http://example.org"},
			{host: "example.org", path: "state"},
			{host: "localhost.example.org"},
			{host: "127.0.0.1.example.org" + port},
			// The host is right, but another site's page asks.
			{host: "hub.example.edu", origin: "https://example.org"},
			{origin: "http://example.org"},
			{origin: "null"},
			{origin: "http://127.0.0.1:1", path: "state"},
		},
		http.StatusNotFound:         {{path: "a.toml"}, {path: "../a.toml"}, {path: "%2e%2e/a.toml"}},
		http.StatusMethodNotAllowed: {{method: http.MethodPost}},
	}
	for want, requests := range requestsByStatus {
		for _, request := range requests {
			status, body := request.sendTo(t, address)
			if status != want {
				t.Errorf("%+v gives the status %d, want %d", request, status, want)
			}
			showsPage := bytes.Contains(body, []byte("Secret"))
			shouldShowPage := want == http.StatusOK
			if showsPage != shouldShowPage {
				t.Errorf("%+v shows the page: %v, want %v: %.100s", request, showsPage, shouldShowPage, body)
			}
		}
	}

	save(experiment + "'Other words.'")
	awaitServed(t, address, "<p>Other words.")
}
