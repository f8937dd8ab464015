package report_test

import (
	"bytes"
	"context"
	_ "embed" // for the script
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

//go:embed testdata/inspect.js
var inspectScript string

//go:embed testdata/tables.js
var tablesScript string

// Each kind of page must pass the checks of inspect.js and tables.js in each view, and ask for no file but itself.
func TestPagesInABrowser(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	dir := t.TempDir()
	pages := writeReports(t, dir)
	pages = append(pages, writeLab(t, dir, "../../experiments/reservoir.md"), writeLab(t, dir, "testdata/wide.md"))

	var requests requestLog
	failOn(t, chromedp.Listen(browser, requests.note))
	var urls []string
	for _, name := range pages {
		url := "file://" + filepath.ToSlash(filepath.Join(dir, name))
		urls = append(urls, url)
		failOn(t, chromedp.Do(browser, chromedp.Navigate(url)))
		inspect(browser, t, url, inspectScript, views)
		inspect(browser, t, url, tablesScript, tableViews)
		if strings.HasPrefix(name, "six-sigma") {
			checkPrintsWithFigures(browser, t)
		}
	}
	if !slices.Equal(requests.all(), urls) {
		t.Errorf("the browser asks for %v, want only the pages %v", requests.all(), urls)
	}
}

func failOn(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// requestLog has the addresses that a browser has asked for, but for data that a page embeds.
type requestLog struct {
	mutex sync.Mutex
	urls  []string
}

// note is called with each of the browser's events.
func (l *requestLog) note(event any) {
	sent, isRequest := event.(*network.EventRequestWillBeSent)
	if !isRequest || strings.HasPrefix(sent.Request.URL, "data:") {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.urls = append(l.urls, sent.Request.URL)
}

func (l *requestLog) all() []string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return slices.Clone(l.urls)
}

// writeReports runs some experiments, and returns the names of their index and of their pages in dir.
func writeReports(t *testing.T, dir string) []string {
	t.Helper()
	pages := []string{"index.html"}
	for _, path := range []string{
		"testdata/maths.toml",
		"testdata/large.toml",
		"testdata/hostile.toml",
		"../../experiments/six-sigma.toml",
	} {
		text, err := os.ReadFile(path)
		failOn(t, err)
		name := strings.TrimSuffix(filepath.Base(path), ".toml")
		failOn(t, report.Write(filepath.Join(dir, name), runtest.Run(t, string(text))))
		pages = append(pages, name+"/report.html")
	}
	failOn(t, report.WriteIndex(dir))
	return pages
}

// writeLab returns the name of a lab's page in dir.
func writeLab(t *testing.T, dir, path string) string {
	t.Helper()
	loader := lab.Loader{Overrides: []spec.Override{spec.WithN(2048), spec.WithReplicates(4)}}
	sample, err := loader.Load(path)
	failOn(t, err)
	for _, e := range sample.Experiments {
		e.Results, err = run.Experiment(t.Context(), e.Experiment, run.Options{})
		failOn(t, err)
	}
	page, _, err := sample.Page()
	failOn(t, err)
	name := filepath.Base(path) + ".html"
	failOn(t, os.WriteFile(filepath.Join(dir, name), page, 0o600))
	return name
}

// view is one way to look at a page. Its width is in pixels, and media and scheme are as in CSS.
type view struct {
	name          string
	width         int64
	media, scheme string
}

var views = []view{
	{name: "a desktop", width: 1280, media: "screen", scheme: "light"},
	{name: "a phone", width: 320, media: "screen", scheme: "dark"},
	{name: "A4 less its margins", width: 672, media: "print", scheme: "dark"},
}

// tableViews are more, for a table changes its form with the room that it has.
var tableViews = append([]view{
	{name: "a common phone", width: 390, media: "screen", scheme: "light"},
	{name: "a large phone", width: 480, media: "screen", scheme: "light"},
	{name: "a narrow window", width: 560, media: "screen", scheme: "light"},
	{name: "a small tablet", width: 700, media: "screen", scheme: "light"},
}, views...)

func (v view) emulate(browser context.Context, t *testing.T) {
	t.Helper()
	scheme := &emulation.MediaFeature{Name: "prefers-color-scheme", Value: v.scheme}
	media := emulation.SetEmulatedMediaParams{Media: v.media, Features: []*emulation.MediaFeature{scheme}}
	_, err := chromedp.Call(browser, emulation.SetEmulatedMedia, media)
	failOn(t, err)
	const height = 800
	failOn(t, chromedp.Do(browser, chromedp.EmulateViewport(v.width, height)))
}

// inspect runs a script on the page that is open, in each of some views.
func inspect(browser context.Context, t *testing.T, url, script string, views []view) {
	t.Helper()
	for _, v := range views {
		v.emulate(browser, t)
		faults, err := chromedp.Run(browser, chromedp.Evaluate[[]string](script, chromedp.EvalAwaitPromise))
		if err != nil || len(faults) > 0 {
			t.Errorf("%s on %s has the faults %q, %v", url, v.name, faults, err)
		}
	}
}

// checkPrintsWithFigures prints the page that is open.
func checkPrintsWithFigures(browser context.Context, t *testing.T) {
	t.Helper()
	pdf, err := chromedp.Run(browser, chromedp.PrintToPDF())
	if err != nil || !bytes.Contains(pdf, []byte("/Subtype /Image")) {
		t.Errorf("the page does not print with its figures: %v", err)
	}
}
