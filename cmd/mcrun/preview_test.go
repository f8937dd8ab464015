package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
)

// previewOf starts a preview of a new file, and returns its address and what saves the file again.
func previewOf(t *testing.T, name, content string) (address string, save func(string)) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	save = func(content string) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	save(content)
	ctx, interrupt := context.WithCancel(context.WithoutCancel(t.Context()))
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- execute(ctx, []string{"preview", "--no-open", path, "-o", filepath.Dir(path)}, writer, io.Discard)
		_ = writer.Close()
	}()
	t.Cleanup(func() {
		if interrupt(); <-status != statusInterrupted {
			t.Error("Ctrl-C gives another status")
		}
		if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 {
			t.Errorf("the preview has written %v", left)
		}
	})
	line, _ := bufio.NewReader(reader).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\n$`).MatchString(line) {
		t.Fatalf("the first line is %q", line)
	}
	return strings.TrimSpace(line), save
}

// labWith has a figure above its last words, and is far longer than a window.
func labWith(integrand, words string) string {
	return "# Long\n\n```{mcrun}\n#| label: a\n#| show: [running]\nreplicates = 2\ntarget = { u = 'uniform()' }\nintegrand = '" + integrand + "'\n```\n" +
		strings.Repeat("\nA line.\n", 80) + "\n" + words + " `{mcrun} a estimate`.\n"
}

func TestPreviewFollowsAnEditAnErrorAndARecovery(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith("41 + (u < 2)", "First"))
	if err := chromedp.Do(browser, chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	holds := func(condition string) bool {
		met, err := chromedp.Run(browser, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		if err != nil {
			t.Fatal(err)
		}
		return met
	}
	await := func(text, banner string) {
		t.Helper()
		condition := fmt.Sprintf(`document.body.innerText.includes(%q) && (b => b && (b.hidden ? "" : b.innerText).match(%q))(document.getElementById("mcrun-banner"))`, text, banner)
		for deadline := time.Now().Add(time.Minute); !holds(condition); time.Sleep(20 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("the page never shows %q under the banner %q", text, banner)
			}
		}
	}
	await("First 42.", "^$")
	holds("scrollTo(0, 1500)")
	for _, step := range []struct{ integrand, words, text, banner string }{
		{"41 + (u < 2)", "Second", "Second 42.", "^$"},
		{"<b>41 +", "Third", "Second 42.", `lab\.md:8:14: [^]*'<b>41 \+'`},
		{"76 + (u < 2)", "Fourth", "Fourth 77.", "^$"},
	} {
		save(labWith(step.integrand, step.words))
		if await(step.text, step.banner); !holds("scrollY === 1500 && document.querySelector('img').naturalWidth > 0") {
			t.Errorf("after the edit %q, the page has moved or lost its figure", step.words)
		}
	}
}

func get(t *testing.T, method, address, host, origin string) (status int, body []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, address, nil)
	if err != nil {
		t.Fatal(err)
	}
	if request.Host = host; origin != "" {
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
	address, save := previewOf(t, "a.toml", experiment+"'Secret words.'")
	await := func(text string) {
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
			if _, page := get(t, "GET", address, "", ""); bytes.Contains(page, []byte(text)) {
				return
			} else if time.Now().After(deadline) {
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
		{"GET", "", "example.org" + port, "", 403}, {"GET", "", "127.0.0.1:1", "", 403}, {"GET", "events", "example.org", "", 403},
		{"GET", "", "", "http://example.org", 403}, {"GET", "", "", "null", 403}, {"GET", "events", "", "http://127.0.0.1:1", 403},
		{"GET", "a.toml", "", "", 404}, {"GET", "../a.toml", "", "", 404}, {"GET", "%2e%2e/a.toml", "", "", 404}, {"POST", "", "", "", 405},
	} {
		if status, body := get(t, c.method, address+c.path, c.host, c.origin); status != c.want || bytes.Contains(body, []byte("Secret")) != (c.want == 200) {
			t.Errorf("%v gives %d: %.100s", c, status, body)
		}
	}
	save(experiment + "'Other words.'")
	await("<p>Other words.")
}

func TestALabIsPrinted(t *testing.T) {
	t.Parallel()
	browsertest.Need(t)
	dir, screen := t.TempDir(), &bytes.Buffer{}
	status := execute(t.Context(), []string{"run", "../../experiments/lab.md", "--pdf", "--replicates", "4", "-o", dir}, screen, screen)
	printed, err := os.ReadFile(filepath.Join(dir, "lab", "report.pdf"))
	if status != statusFine || err != nil {
		t.Fatal(status, err, screen)
	}
	// A4 is 595 points wide, and the lab has one figure.
	if !regexp.MustCompile(`/MediaBox \[0 0 59[45]`).Match(printed) || !bytes.Contains(printed, []byte("/Subtype /Image")) || bytes.Contains(printed, []byte("CreationDate")) {
		t.Error("the PDF is not on A4, lacks its figure, or has a date")
	}
}
