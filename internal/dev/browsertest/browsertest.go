// Package browsertest gives tests a headless browser.
package browsertest

import (
	"context"
	"os"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/system/browser"
)

// Need returns the path of a browser. It skips the test if there is none, unless MCRUN_BROWSER names one, as it does in
// CI. make test skips it in any case.
func Need(t *testing.T) string {
	t.Helper()
	suite.Long(t)
	paths, err := browser.Find()
	if err != nil && os.Getenv(browser.Variable) != "" {
		t.Fatal(err)
	}
	if err != nil {
		t.Skip("no Chromium or Chrome on PATH or in " + browser.Variable)
	}
	return paths[0]
}

// Start returns the context of a new browser, which ends with the test.
func Start(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(Need(t)),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium does not start its sandbox as root
	)
	allocator, release := chromedp.NewExecAllocator(t.Context(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(func() {
		cancel()
		release()
	})
	return ctx
}
