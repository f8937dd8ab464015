package browser

import (
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/chromedp/chromedp"
)

// launch returns a tab of a headless browser, which starts at the tab's first use and keeps all its files in dir.
// When stop has returned, the browser is gone and its output is complete.
func launch(ctx context.Context, path, dir string, output io.Writer) (tab context.Context, stop func()) {
	var command *exec.Cmd
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.CombinedOutput(output),
		chromedp.Flag("disable-gpu", true),

		// A profile of its own keeps it apart from the user's windows.
		chromedp.UserDataDir(filepath.Join(dir, "profile")),

		// As root, which most containers are, Chromium does not start with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),

		// On Windows, Chrome in an administrator's terminal and Edge under a compatibility layer would start a second
		// copy of themselves and exit. That copy has no connection to mcrun.
		chromedp.Flag("do-not-de-elevate", true),
		chromedp.Flag("edge-skip-compat-layer-relaunch", true),

		// No network: no name or address is found, and no proxy looks one up in the browser's place.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("disable-component-update", true),

		chromedp.ModifyCmdFunc(func(c *exec.Cmd) {
			command = c
			confine(c, dir)
		}),
	)
	allocator, release := chromedp.NewExecAllocator(ctx, options...)

	// chromedp would log each event that it does not know, as a browser of another version sends them.
	discardLog := func(string, ...any) {}
	tab, closeTab := chromedp.NewContext(allocator, chromedp.WithErrorf(discardLog))

	stop = func() {
		closeTab()
		release()
		if command != nil && command.Process != nil {
			_ = command.Cancel() // helpers may outlive the browser; it is no fault if there are none
		}
	}
	return tab, stop
}
