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

// holds evaluates a condition in JavaScript.
func (b tab) holds(condition string) bool {
	b.t.Helper()
	met, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
	if err != nil {
		b.t.Fatal(err)
	}
	return met
}

// do evaluates an expression in JavaScript for its effect.
func (b tab) do(action string) {
	b.t.Helper()
	b.holds(action)
}

// isAtTop reports whether an element is within two pixels of the top of the window.
func (b tab) isAtTop(element string) bool {
	b.t.Helper()
	return b.holds("Math.abs(" + element + ".getBoundingClientRect().top) < 2")
}

// noBanner is the pattern of a banner that is hidden.
const noBanner = "^$"

// bannerText is JavaScript for the text of the banner. That is empty if it is hidden, and "none" if the page has none.
const bannerText = `(banner => {
	if (!banner) return "none";
	return banner.hidden ? "" : banner.innerText;
})(document.getElementById("mcrun-banner"))`

// await returns when the page has some text, and its banner fits a pattern.
func (b tab) await(text, banner string) {
	b.t.Helper()
	condition := fmt.Sprintf(`document.body.innerText.includes(%q) && %s.match(%q)`, text, bannerText, banner)
	deadline := time.Now().Add(time.Minute)
	for !b.holds(condition) {
		if time.Now().After(deadline) {
			shown, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](bannerText))
			b.t.Fatalf("the page never shows %q under the banner %q; the banner is %q", text, banner, shown)
		}
		time.Sleep(pollInterval)
	}
}

// manyParagraphs make a page far longer than a window.
var manyParagraphs = strings.Repeat("\nA line.\n", 80)

// labWith returns a long lab with a figure near its top. It ends with the words, and then the integrand's estimate.
// Its code block starts on line 3, and the integrand is on line 8.
func labWith(integrand, words string) string {
	block := "```{mcrun}\n" +
		"#| label: a\n" +
		"#| show: [running]\n" +
		"replicates = 2\n" +
		"target = { u = 'uniform()' }\n" +
		"integrand = '" + integrand + "'\n" +
		"```\n"
	return "# Long\n\n" + block + manyParagraphs + "\n" + words + " `{mcrun} a estimate`.\n"
}

// These integrands have known estimates, since u < 2 is always 1. Each has the mark [1] of the warning zero-variance.
const (
	always42 = "41 + (u < 2)"
	always77 = "76 + (u < 2)"
)

// endless makes the block of such a lab run for far longer than any test.
func endless(lab string) string { return strings.Replace(lab, "replicates = 2", "n = 1e12", 1) }

func TestPreviewFollowsAnEditAnErrorAndARecovery(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith(always42, "First"))
	page := openTab(browser, t, address)
	page.await("First 42 [1].", noBanner)
	page.do("scrollTo(0, 1500)")
	for _, step := range []struct{ integrand, words, wantText, wantBanner string }{
		{integrand: always42, words: "Second", wantText: "Second 42 [1].", wantBanner: noBanner},
		// The last good page stays, under a banner that quotes the faulty formula as it was typed.
		{integrand: "<b>41 +", words: "Third", wantText: "Second 42 [1].", wantBanner: `lab\.md:8:14: [^]*'<b>41 \+'`},
		{integrand: always77, words: "Fourth", wantText: "Fourth 77 [1].", wantBanner: noBanner},
	} {
		save(labWith(step.integrand, step.words))
		page.await(step.wantText, step.wantBanner)
		if !page.holds("scrollY === 1500") {
			t.Errorf("after the edit %q, the page has moved", step.words)
		}
		if !page.holds("document.querySelector('img').naturalWidth > 0") {
			t.Errorf("after the edit %q, the page has lost its figure", step.words)
		}
	}
}

// A browser opens only six connections to one host. If each tab held one open, the later tabs would freeze.
func TestPreviewFollowsInManyTabs(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith(always42, "First"))
	const tabCount = 9
	tabs := []tab{openTab(browser, t, address)}
	for len(tabs) < tabCount {
		another, closeTab := chromedp.NewContext(browser)
		defer closeTab()
		limited, cancel := context.WithTimeout(another, 3*time.Minute) // a frozen tab would never load
		defer cancel()
		tabs = append(tabs, openTab(limited, t, address))
	}
	save(labWith(always42, "Second"))
	for _, page := range tabs {
		page.await("Second 42 [1].", noBanner)
	}
}

// forward passes each connection on as it is, as ssh -L does, and returns the address at its own port.
func forward(t *testing.T, to string) string {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go relayConnections(listener, to)
	return "http://" + strings.Replace(listener.Addr().String(), "127.0.0.1", "localhost", 1) + "/"
}

// relayConnections joins each connection that a listener gets to a new one to an address, until the listener is closed.
func relayConnections(listener net.Listener, to string) {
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
		go relayBytes(near, far)
		go relayBytes(far, near)
	}
}

func relayBytes(from, to net.Conn) {
	_, _ = io.Copy(to, from)
	_ = to.Close()
}

func TestPreviewFollowsThroughAForwardedPortAndAProxy(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWith(always42, "Edit 0"))
	own, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	const prefix = "/user/ada/proxy/8080" // as JupyterHub has
	proxy := httptest.NewServer(http.StripPrefix(prefix, httputil.NewSingleHostReverseProxy(own)))
	defer proxy.Close()

	ways := []string{
		forward(t, own.Host),
		proxy.URL + prefix + "/",
		proxy.URL + prefix,
		proxy.URL + prefix + "?a=b#long",
	}
	for i, way := range ways {
		page := openTab(browser, t, way)
		page.await(fmt.Sprintf("Edit %d 42 [1].", i), noBanner)
		save(labWith(always42, fmt.Sprint("Edit ", i+1)))
		page.await(fmt.Sprintf("Edit %d 42 [1].", i+1), noBanner)
	}
}

func TestPreviewShowsTheProseWhileABlockRuns(t *testing.T) {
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
	page.await("Fourth undefined [1].", `^\S*lab\.md:3:1: a: plain failed: .*not a number`)
	if page.holds(`document.getElementById("mcrun-banner").innerText.includes("Fourth")`) {
		t.Error("the prose is blamed")
	}
}

func TestPreviewDropsAMendedErrorWhileAHistogramRuns(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	const upToFormula = `description = 'My words.'
target = { z = 'iid(2000, gamma(0.7, rate = 1))' }
[[histogram]]
draws = 1e7
of = `
	address, save := previewOf(t, "a.toml", upToFormula+"'sum(z'")
	page := openTab(browser, t, address)
	page.await("", `a\.toml:5:`)
	save(upToFormula + "'sum(z)'")
	page.await("My words.", `^Running a: summaries and histograms, \w+ so far$`)
}

// labWithPassage returns a lab like that of labWith, with some paragraphs added above it, and a passage far from both
// ends of the page.
func labWithPassage(added int, integrand, passage string) string {
	var above strings.Builder
	for i := range added {
		fmt.Fprintf(&above, "Added %d.\n\n", i)
	}
	return above.String() + labWith(integrand, "Gives") + "\n" + passage + "\n\nThe next.\n" + manyParagraphs
}

func TestPreviewKeepsThePlaceWhenTextIsAddedAbove(t *testing.T) {
	t.Parallel()
	browser := browsertest.Start(t)
	address, save := previewOf(t, "lab.md", labWithPassage(0, always42, "Here I am."))
	page := openTab(browser, t, address)
	page.await("Gives 42 [1].", noBanner)

	const passage = `[...document.querySelectorAll("p")].find(p => p.innerText.startsWith("Here"))`
	page.do(passage + ".scrollIntoView()")
	for _, step := range []struct {
		added                        int
		integrand, passage, wantText string
	}{
		{added: 30, integrand: always42, passage: "Here I am.", wantText: "Added 29."},
		{added: 45, integrand: always42, passage: "Here is an edit of this very passage.", wantText: "Added 44."},
		{added: 5, integrand: always77, passage: "Here I am.", wantText: "Gives 77 [1]."},
	} {
		save(labWithPassage(step.added, step.integrand, step.passage))
		page.await(step.wantText, noBanner)
		if !page.isAtTop(passage) {
			t.Errorf("with %d paragraphs above it, the reader's passage has moved", step.added)
		}
	}

	// The figure that the reader looks at is gone while its block runs, and comes back.
	const figure = `document.querySelector("img")`
	page.do(figure + ".scrollIntoView()")
	save(endless(labWithPassage(20, "u", "Here I am.")))
	page.await("Gives ….", "Running")
	save(labWithPassage(20, always42, "Here I am."))
	page.await("Gives 42 [1].", noBanner)
	if !page.isAtTop(figure) {
		t.Error("the figure has come back at another place")
	}
}
