package report_test

import (
	"bytes"
	"context"
	_ "embed" // for the script
	"errors"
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
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

//go:embed testdata/inspect.js
var inspectScript string

func TestPagesInABrowser(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	dir := t.TempDir()
	pages := []string{"index.html"}
	for _, path := range []string{"testdata/maths.toml", "testdata/large.toml", "testdata/hostile.toml", "../../experiments/six-sigma.toml"} {
		text, err := os.ReadFile(path)
		name := strings.TrimSuffix(filepath.Base(path), ".toml")
		if err == nil {
			err = report.Write(filepath.Join(dir, name), runtest.Run(t, string(text)))
		}
		pages = append(pages, name+"/report.html")
		if err != nil {
			t.Fatal(err)
		}
	}
	err := report.WriteIndex(dir)
	if err != nil {
		t.Fatal(err)
	}
	pages = append(pages, writeLab(t, dir))
	var mutex sync.Mutex
	var requests []string
	err = chromedp.Listen(browser, func(event any) {
		if sent, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(sent.Request.URL, "data:") {
			mutex.Lock()
			defer mutex.Unlock()
			requests = append(requests, sent.Request.URL)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	var urls []string
	for _, name := range pages {
		urls = append(urls, "file://"+filepath.ToSlash(filepath.Join(dir, name)))
		inspect(browser, t, urls[len(urls)-1])
	}
	mutex.Lock()
	defer mutex.Unlock()
	if !slices.Equal(requests, urls) {
		t.Errorf("the pages ask for %v", requests)
	}
}

// writeLab returns the name of the sample lab's page in dir.
func writeLab(t *testing.T, dir string) string {
	t.Helper()
	loader := lab.Loader{Overrides: []spec.Override{spec.WithN(2048), spec.WithReplicates(4)}}
	lab, err := loader.Load("../../experiments/reservoir.md")
	for i := 0; err == nil && i < len(lab.Experiments); i++ {
		lab.Experiments[i].Results, err = run.Experiment(t.Context(), lab.Experiments[i].Experiment, run.Options{})
	}
	if err != nil {
		t.Fatal(err)
	}
	page, _, err := lab.Page()
	err = errors.Join(err, os.WriteFile(filepath.Join(dir, "lab.html"), page, 0o600))
	if err != nil {
		t.Fatal(err)
	}
	return "lab.html"
}

func inspect(browser context.Context, t *testing.T, url string) {
	t.Helper()
	err := chromedp.Do(browser, chromedp.Navigate(url))
	if err != nil {
		t.Fatal(err)
	}
	for _, view := range []struct {
		width         int64
		media, scheme string
	}{{1280, "screen", "light"}, {320, "screen", "dark"}, {672, "print", "dark"}} {
		// 672 pixels are A4 less its margins.
		_, err := chromedp.Call(browser, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Media: view.media, Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}},
		})
		err = errors.Join(err, chromedp.Do(browser, chromedp.EmulateViewport(view.width, 800)))
		if err != nil {
			t.Fatal(err)
		}
		faults, err := chromedp.Run(browser, chromedp.Evaluate[[]string](inspectScript, chromedp.EvalAwaitPromise))
		if err != nil || len(faults) > 0 {
			t.Errorf("%s at %v: %v %q", url, view, err, faults)
		}
	}
	if !strings.Contains(url, "six-sigma") {
		return
	}
	pdf, err := chromedp.Run(browser, chromedp.PrintToPDF())
	if err != nil || !bytes.Contains(pdf, []byte("/Subtype /Image")) {
		t.Errorf("%s does not print with its figures: %v", url, err)
	}
}
