package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
	"github.com/mcrun/mcrun/internal/dev/suite"
)

// tab shows a preview in a real browser.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func openTab(browser context.Context, t *testing.T, address string) tab {
	t.Helper()
	err := chromedp.Do(browser, chromedp.Navigate(address))
	if err != nil {
		t.Fatal(err)
	}
	return tab{t, browser}
}

func (b tab) holds(condition string) bool {
	b.t.Helper()
	met, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
	if err != nil {
		b.t.Fatal(err)
	}
	return met
}

// noBanner is the pattern of a banner that is hidden.
const noBanner = "^$"

// await returns when the page has some text, and its banner fits a pattern.
func (b tab) await(text, banner string) {
	b.t.Helper()
	const bannerText = `(b => !b ? "none" : b.hidden ? "" : b.innerText)(document.getElementById("mcrun-banner"))`
	condition := fmt.Sprintf(`document.body.innerText.includes(%q) && %s.match(%q)`, text, bannerText, banner)
	for deadline := time.Now().Add(time.Minute); !b.holds(condition); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			shown, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](bannerText))
			b.t.Fatalf("the page never shows %q under the banner %q; the banner is %q", text, banner, shown)
		}
	}
}

// labWith has a figure above its last words, and is far longer than a window.
func labWith(integrand, words string) string {
	return "# Long\n\n```{mcrun}\n#| label: a\n#| show: [running]\nreplicates = 2\ntarget = { u = 'uniform()' }\n" +
		"integrand = '" + integrand + "'\n```\n" +
		strings.Repeat("\nA line.\n", 80) + "\n" + words + " `{mcrun} a estimate`.\n"
}

const always42 = "41 + (u < 2)"

// endless makes the block of such a lab run for far longer than any test.
func endless(lab string) string { return strings.Replace(lab, "replicates = 2", "n = 1e12", 1) }

func TestPreviewFollowsAnEditAnErrorAndARecovery(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith(always42, "First"))
	page := openTab(browser, t, address)
	page.await("First 42.", noBanner)
	page.holds("scrollTo(0, 1500)")
	for _, step := range []struct{ integrand, words, text, banner string }{
		{always42, "Second", "Second 42.", noBanner},
		{"<b>41 +", "Third", "Second 42.", `lab\.md:8:14: [^]*'<b>41 \+'`},
		{"76 + (u < 2)", "Fourth", "Fourth 77.", noBanner},
	} {
		save(labWith(step.integrand, step.words))
		page.await(step.text, step.banner)
		if !page.holds("scrollY === 1500 && document.querySelector('img').naturalWidth > 0") {
			t.Errorf("after the edit %q, the page has moved or lost its figure", step.words)
		}
	}
}

func TestPreviewFollowsInManyTabs(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith(always42, "First"))
	tabs := []tab{openTab(browser, t, address)}
	for len(tabs) < 9 {
		another, closeTab := chromedp.NewContext(browser)
		defer closeTab()
		limited, cancel := context.WithTimeout(another, 3*time.Minute) // a frozen tab would never load
		defer cancel()
		tabs = append(tabs, openTab(limited, t, address))
	}
	save(labWith(always42, "Second"))
	for _, page := range tabs {
		page.await("Second 42.", noBanner)
	}
}

// forward passes each connection on as it is, as ssh -L does, and returns the address at its own port.
func forward(t *testing.T, to string) string {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	pass := func(from, to net.Conn) {
		_, _ = io.Copy(to, from)
		_ = to.Close()
	}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp4", to)
			if err != nil {
				_ = near.Close()
				return
			}
			go pass(near, far)
			go pass(far, near)
		}
	}()
	return "http://" + strings.Replace(listener.Addr().String(), "127.0.0.1", "localhost", 1) + "/"
}

func TestPreviewFollowsThroughAForwardedPortAndAProxy(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith(always42, "Edit 0"))
	own, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	const prefix = "/user/ada/proxy/8080"
	proxy := httptest.NewServer(http.StripPrefix(prefix, httputil.NewSingleHostReverseProxy(own)))
	defer proxy.Close()

	for i, way := range []string{forward(t, own.Host), proxy.URL + prefix + "/", proxy.URL + prefix, proxy.URL + prefix + "?a=b#long"} {
		page := openTab(browser, t, way)
		page.await(fmt.Sprintf("Edit %d 42.", i), noBanner)
		save(labWith(always42, fmt.Sprint("Edit ", i+1)))
		page.await(fmt.Sprintf("Edit %d 42.", i+1), noBanner)
	}
}

func TestPreviewShowsTheProseWhileABlockRuns(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	const running = `^Running a: \d+%, \w+ so far, about [\w ]+ left$`
	address, save := previewOf(t, "lab.md", endless(labWith("u", "First")))
	page := openTab(browser, t, address)
	page.await("First ….", running)

	save(endless(labWith("u +", "Second")))
	page.await("First ….", `lab\.md:8:`)
	save(endless(labWith("u", "Third")))
	page.await("Third ….", running)

	// A formula that fails only when it is run is the block's fault, and line 3 is the block's first.
	save(labWith("log(u - 2 * u * u)", "Fourth"))
	page.await("Fourth undefined.", `^\S*lab\.md:3:1: a: plain failed: .*not a number`)
	if page.holds(`document.getElementById("mcrun-banner").innerText.includes("Fourth")`) {
		t.Error("the prose is blamed")
	}
}

func TestPreviewDropsAMendedErrorWhileAHistogramRuns(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	const slow = "description = 'My words.'\ntarget = { z = 'iid(2000, gamma(0.7, rate = 1))' }\n[[histogram]]\n" +
		"draws = 1e7\nof = "
	address, save := previewOf(t, "a.toml", slow+"'sum(z'")
	page := openTab(browser, t, address)
	page.await("", `a\.toml:5:`)
	save(slow + "'sum(z)'")
	page.await("My words.", `^Running a: summaries and histograms, \w+ so far$`)
}

func TestPreviewKeepsThePlaceWhenTextIsAddedAbove(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	browser := browsertest.Start(t)
	lab := func(added int, integrand, mine string) string {
		var above strings.Builder
		for i := range added {
			fmt.Fprintf(&above, "Added %d.\n\n", i)
		}
		return above.String() + labWith(integrand, "Gives") + "\n" + mine + "\n\nThe next.\n" +
			strings.Repeat("\nA line.\n", 80)
	}
	address, save := previewOf(t, "lab.md", lab(0, always42, "Here I am."))
	page := openTab(browser, t, address)
	page.await("Gives 42.", noBanner)
	const mine = `[...document.querySelectorAll("p")].find(p => p.innerText.startsWith("Here"))`
	page.holds(mine + ".scrollIntoView()")
	for _, step := range []struct {
		added                 int
		integrand, mine, text string
	}{
		{30, always42, "Here I am.", "Added 29."},
		{45, always42, "Here is an edit of this very passage.", "Added 44."},
		{5, "76 + (u < 2)", "Here I am.", "Gives 77."},
	} {
		save(lab(step.added, step.integrand, step.mine))
		page.await(step.text, noBanner)
		if !page.holds("Math.abs(" + mine + ".getBoundingClientRect().top) < 2") {
			t.Errorf("with %d paragraphs above it, the reader's passage has moved", step.added)
		}
	}

	// The figure that the reader looks at is gone while its block runs, and comes back.
	const figure = `document.querySelector("img")`
	page.holds(figure + ".scrollIntoView()")
	save(endless(lab(20, "u", "Here I am.")))
	page.await("Gives ….", "Running")
	save(lab(20, always42, "Here I am."))
	page.await("Gives 42.", noBanner)
	if !page.holds("Math.abs(" + figure + ".getBoundingClientRect().top) < 2") {
		t.Error("the figure has come back at another place")
	}
}
