//go:build linux

package browser_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
	"github.com/mcrun/mcrun/internal/system/browser"
)

const page = "<!doctype html><html><head><title>A page</title></head><body><h1>A heading</h1></body></html>"

// snapStub is what Ubuntu has under the name chromium-browser, until the snap is installed.
const snapStub = `echo "Command '$0' requires the chromium snap to be installed." >&2
echo "Please install it with:" >&2
echo >&2
echo "snap install chromium" >&2
exit 1`

// workingBrowser is a stand-in that only starts the real browser.
const workingBrowser = `exec "$REAL_BROWSER" "$@"`

// machine has only the browsers that a test puts on it.
type machine struct {
	*testing.T
	// programs is the one folder on its PATH, and temporary is its TMPDIR.
	programs, temporary string
}

// newMachine demands that the test leave no process and no temporary file behind.
func newMachine(t *testing.T) machine {
	t.Helper()
	m := machine{T: t, programs: t.TempDir(), temporary: t.TempDir()}
	t.Setenv("REAL_BROWSER", browsertest.Need(t))
	t.Setenv("REAL_PATH", os.Getenv("PATH"))
	t.Setenv("PATH", m.programs)
	t.Setenv("TMPDIR", m.temporary)
	t.Setenv(browser.Variable, "")
	t.Cleanup(func() {
		m.await("the end of every process", func() bool { return m.processes() == 0 })
		left, _ := os.ReadDir(m.temporary)
		if len(left) > 0 {
			t.Errorf("%v is left behind", left)
		}
	})
	return m
}

// install adds a stand-in for a browser, which is a shell script, and returns its path.
func (m machine) install(name, script string) string {
	path := filepath.Join(m.programs, name)
	err := os.WriteFile(path, []byte("#!/bin/sh\nPATH=$REAL_PATH\n"+script+"\n"), 0o700)
	if err != nil {
		m.Fatal(err)
	}
	return path
}

// processes counts the stand-ins and all that they have started. They are known by the folders among their arguments.
func (m machine) processes() int {
	count := 0
	folders, _ := filepath.Glob("/proc/[0-9]*")
	for _, folder := range folders {
		arguments, _ := os.ReadFile(filepath.Join(folder, "cmdline"))
		if bytes.Contains(arguments, []byte(m.temporary)) || bytes.Contains(arguments, []byte(m.programs)) {
			count++
		}
	}
	return count
}

func (m machine) await(what string, holds func() bool) {
	deadline := time.Now().Add(time.Minute)
	for !holds() {
		if time.Now().After(deadline) {
			m.Errorf("%s never comes", what)
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// browserHasStarted looks for the profile that the real browser makes.
func (m machine) browserHasStarted() bool {
	found, _ := filepath.Glob(filepath.Join(m.temporary, "*", "profile", "Default"))
	return found != nil
}

func (m machine) mustPrint(html string) {
	m.Helper()
	content, err := browser.Print(m.Context(), []byte(html))
	if err != nil {
		m.Fatal(err)
	}
	widthOfA4 := regexp.MustCompile(`/MediaBox \[0 0 59[45]`) // in points
	if !widthOfA4.Match(content) {
		m.Errorf("the PDF is not on A4: %.200q", content)
	}
	if !bytes.Contains(content, []byte("/Title (A heading)")) {
		m.Errorf("the PDF lacks its outline: %.200q", content)
	}
}

// forever is a child process that never ends by itself, and has the stand-in's path among its arguments.
const forever = `tail -f "$0" >/dev/null`

// The page is printed all the same, and the browser is ended.
func TestABrowserThatNeverExits(t *testing.T) {
	m := newMachine(t)
	m.install("chromium", `"$REAL_BROWSER" "$@"`+"\n"+forever)
	m.mustPrint(page)
}

// On Windows a browser may start a copy of itself and exit, unless two flags forbid that. The copy lacks the pipes 3
// and 4, through which mcrun talks to a browser.
func TestABrowserThatRelaunchesItself(t *testing.T) {
	m := newMachine(t)
	m.install("msedge", `for flag in --do-not-de-elevate --edge-skip-compat-layer-relaunch; do
  case " $* " in
    *" $flag "*) ;;
    *) "$0" "$flag" "$@" 3<&- 4>&- & exit 0 ;;
  esac
done
exec "$REAL_BROWSER" "$@"`)
	m.mustPrint(page)
}

func TestTheNextBrowserIsTried(t *testing.T) {
	m := newMachine(t)
	m.install("chromium-browser", snapStub)
	m.install("google-chrome", workingBrowser)
	m.mustPrint(page)
}

func TestEveryLineOfEveryFailureIsShown(t *testing.T) {
	m := newMachine(t)
	stub := m.install("chromium-browser", snapStub)
	broken := m.install("google-chrome",
		`echo "cannot load libnss3.so"; printf 'no \033[2J display\n' >&2; echo Aborted >&2; exit 127`)
	// A second name for the same program must not have it tried twice.
	err := os.Symlink(broken, filepath.Join(m.programs, "google-chrome-stable"))
	if err != nil {
		t.Fatal(err)
	}
	_, err = browser.Print(t.Context(), []byte(page))
	message := fmt.Sprint(err)
	wantParts := []string{
		stub + ":", "requires the chromium snap", "snap install chromium",
		broken + ":", "libnss3.so", "display", "Aborted",
	}
	for _, part := range wantParts {
		if strings.Count(message, part) != 1 {
			t.Errorf("the error should have %q once:\n%s", part, message)
		}
	}
	if strings.Contains(message, "\x1b") {
		t.Errorf("the browser's output can steer the terminal: %q", message)
	}
}

func TestOnlyTheNamedBrowserIsTried(t *testing.T) {
	m := newMachine(t)
	m.install("chromium", workingBrowser)
	m.install("mine", "echo out of order; exit 1")
	t.Chdir(m.programs)
	t.Setenv(browser.Variable, "./mine")
	_, err := browser.Print(t.Context(), []byte(page))
	if !strings.Contains(fmt.Sprint(err), "out of order") {
		t.Errorf("the error is %v, want the named browser's own words", err)
	}
}

func TestAnInterruptEndsThePrinting(t *testing.T) {
	m := newMachine(t)
	// The real browser runs, but its answers are lost, so the printing would not end.
	m.install("chromium", `"$REAL_BROWSER" "$@" 5>&4 4>/dev/null`+"\n"+forever)
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		defer interrupt()
		m.await("the browser's profile", m.browserHasStarted)
	}()
	_, err := browser.Print(ctx, []byte(page))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want %v", err, context.Canceled)
	}
}

func TestTheBrowserHasNoNetwork(t *testing.T) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	defer server.Close()
	m := newMachine(t)
	m.install("chromium", workingBrowser)
	t.Setenv("http_proxy", server.URL)
	byName := strings.Replace(server.URL, "127.0.0.1", "localhost", 1)
	images := fmt.Sprintf(`<img src="%s/a.png"><img src="%s/b.png">`, server.URL, byName)
	m.mustPrint(strings.Replace(page, "</body>", images+"</body>", 1))
	if requests.Load() > 0 {
		t.Errorf("the browser has made %d requests", requests.Load())
	}
}

func TestTheSandboxIsOffOnlyForRoot(t *testing.T) {
	m := newMachine(t)
	m.install("chromium", `printf '%s\n' "$@"; exit 1`) // so the error lists its flags
	_, err := browser.Print(t.Context(), []byte(page))
	flags := strings.Fields(fmt.Sprint(err))
	if !slices.Contains(flags, "--headless") {
		t.Errorf("the flags %v lack --headless", flags)
	}
	isRoot := os.Geteuid() == 0
	sandboxIsOff := slices.Contains(flags, "--no-sandbox")
	if sandboxIsOff != isRoot {
		t.Errorf("the user %d starts the browser with %v, want --no-sandbox for root alone", os.Geteuid(), flags)
	}
}
