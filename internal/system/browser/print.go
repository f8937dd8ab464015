package browser

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/rogpeppe/go-internal/robustio"

	"github.com/mcrun/mcrun/internal/text/pdf"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/plural"
)

const (
	// printTimeout is far more than a report of some hundred pages takes.
	printTimeout = 3 * time.Minute
	// closingTime is how long a browser may take to exit once it has printed. After that it is killed.
	closingTime = 2 * time.Second
	// maxShownLines keeps a browser that repeats itself from flooding the screen.
	maxShownLines = 100
)

// printing lets AwaitCleanup wait for every Print. Each Print holds it as a reader, so several can run at once, until
// its browser and its files are gone. AwaitCleanup takes it as the writer, which waits for all the readers.
var printing sync.RWMutex

// AwaitCleanup returns when no Print is under way. A program that has interrupted one calls it before it exits.
func AwaitCleanup() {
	printing.Lock()
	defer printing.Unlock()
}

// Print turns a page that needs no other file into a PDF, on A4.
// It tries one browser after another, until one has done so.
func Print(ctx context.Context, html []byte) ([]byte, error) {
	printing.RLock()
	defer printing.RUnlock()

	paths, err := Find()
	if err != nil {
		return nil, fmt.Errorf("cannot write report.pdf: %w", err)
	}
	html = bytes.Replace(html, []byte("</head>"), []byte("<style>@page { size: A4; }</style></head>"), 1)
	var failures strings.Builder
	for _, path := range paths {
		var output bytes.Buffer
		content, err := printWith(ctx, path, html, &output)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil {
			return pdf.Undated(content), nil
		}
		failures.WriteString(describeFailure(path, err, output.String()))
	}
	return nil, fmt.Errorf("cannot write report.pdf:\n%s    set %s to the path of a Chrome, "+
		"Chromium or Edge that works, or print report.html by hand",
		&failures, Variable)
}

// printWith prints a page with the browser at path, and leaves no process and no file behind.
// What the browser says goes to output.
func printWith(ctx context.Context, path string, html []byte, output *bytes.Buffer) ([]byte, error) {
	dir, err := os.MkdirTemp(workspace(path), "mcrun-print-")
	if err != nil {
		return nil, err
	}
	// Windows keeps a file locked for a moment after its process has ended, which robustio waits for.
	defer func() { _ = robustio.RemoveAll(dir) }()
	page := filepath.Join(dir, "report.html")
	err = os.WriteFile(page, html, 0o600)
	if err != nil {
		return nil, err
	}

	limited, cancel := context.WithTimeout(ctx, printTimeout)
	defer cancel()
	tab, stop := launch(limited, path, dir, output)
	defer stop()

	content, err := printPage(tab, page)
	if errors.Is(limited.Err(), context.DeadlineExceeded) {
		return nil, fmt.Errorf("it had not finished after %.0f minutes", printTimeout.Minutes())
	}
	if err != nil {
		return nil, err
	}
	closing, cancelClosing := context.WithTimeout(tab, closingTime)
	defer cancelClosing()
	_ = chromedp.Cancel(closing) // the PDF is at hand, however the browser ends
	return content, nil
}

func printPage(tab context.Context, page string) ([]byte, error) {
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(page), "/")}
	err := chromedp.Do(tab, chromedp.Navigate(address.String()))
	if err != nil {
		return nil, err
	}
	// The margins and the page numbers come from the page's own style.
	return chromedp.Run(tab, chromedp.PrintToPDF(
		chromedp.PDFPreferCSSPageSize(),
		chromedp.PDFPrintBackground(),
		chromedp.PDFOutlineAndTagged(),
		chromedp.PDFStream(),
	))
}

// workspace is where a browser can read and write, or "" for the system's temporary folder.
// Ubuntu's Chromium is a snap, which has a /tmp of its own.
func workspace(path string) string {
	home, err := os.UserHomeDir()
	_, snapErr := os.Stat("/snap/bin/chromium")
	mayBeSnap := snapErr == nil && strings.HasPrefix(filepath.Base(path), "chromium")
	if err == nil && mayBeSnap {
		return home
	}
	return ""
}

// describeFailure gives all that a browser has said, for the cause is seldom in its last line.
func describeFailure(path string, err error, output string) string {
	// The further lines of chromedp's error repeat the output.
	reason, _, _ := strings.Cut(err.Error(), "\n")
	var text strings.Builder
	fmt.Fprintf(&text, "    %s: %s\n", plaintext.Line(path), plaintext.Line(strings.TrimSuffix(reason, ":")))

	lines := strings.FieldsFunc(output, func(r rune) bool { return r == '\n' || r == '\r' })
	for i, line := range lines {
		if i == maxShownLines {
			fmt.Fprintf(&text, "        and %s\n", plural.Count(len(lines)-i, "more line"))
			break
		}
		fmt.Fprintf(&text, "        %s\n", plaintext.Line(line))
	}
	return text.String()
}
