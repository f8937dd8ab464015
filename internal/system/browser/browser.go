// Package browser uses the web browsers that are installed: to open a page, and to print one to PDF.
//
// Libraries do both. What is left here is what chromedp does not do: finding Edge, trying each browser in turn until
// one works, and leaving no process and no file behind even if one hangs.
package browser

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	opener "github.com/cli/browser"
)

// Open shows an address in the user's browser. On some systems it returns only when that browser is closed.
func Open(address string) error {
	opener.Stdout = nil // mcrun's own output is the address, which a script may read
	opener.Stderr = nil
	return opener.OpenURL(address)
}

// Variable is the environment variable with which a user names the browser to print with.
const Variable = "MCRUN_BROWSER"

// commandNames are those under which the browsers may be on the PATH.
var commandNames = []string{
	"chromium", "chromium-browser",
	"google-chrome", "google-chrome-stable", "chrome",
	"microsoft-edge", "microsoft-edge-stable", "msedge",
}

// candidates lists the names and the paths at which a browser may be, the likeliest first.
func candidates() []string {
	switch runtime.GOOS {
	case "darwin":
		return slices.Concat(commandNames, pathsOnMacOS())
	case "windows":
		return slices.Concat(commandNames, pathsOnWindows())
	}
	return commandNames
}

func pathsOnMacOS() (paths []string) {
	home, _ := os.UserHomeDir() // without one, only the system's folder can have a browser
	for _, root := range []string{"/", home} {
		for _, app := range []string{"Google Chrome", "Chromium", "Microsoft Edge"} {
			paths = append(paths, filepath.Join(root, "Applications", app+".app", "Contents", "MacOS", app))
		}
	}
	return paths
}

func pathsOnWindows() (paths []string) {
	programs := []string{
		`Google\Chrome\Application\chrome.exe`,
		`Chromium\Application\chrome.exe`,
		`Microsoft\Edge\Application\msedge.exe`,
	}
	for _, variable := range []string{"ProgramFiles", "ProgramFiles(x86)", "LocalAppData"} {
		for _, program := range programs {
			paths = append(paths, filepath.Join(os.Getenv(variable), program))
		}
	}
	return paths
}

// Find returns the paths of every Chrome, Chromium and Edge, in the order in which to try them.
// If Variable names one, that is the only one.
func Find() ([]string, error) {
	named := os.Getenv(Variable)
	if named != "" {
		path, err := exec.LookPath(named)
		if err != nil {
			return nil, fmt.Errorf("%s is %s, which cannot be run: set it to the path of Chrome, Chromium or Edge",
				Variable, named)
		}
		return []string{path}, nil
	}

	paths := installed()
	if paths == nil {
		return nil, errors.New("it takes Chrome, Chromium or Edge, and none was found\n" +
			"    install one (google.com/chrome, or the package chromium), or set " + Variable + " to its path; " +
			"or print report.html from any browser")
	}
	return paths, nil
}

// installed returns the paths of the candidates that exist, each browser once.
func installed() []string {
	var paths []string
	seen := map[string]bool{}
	for _, name := range candidates() {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		// One browser often has two names, of which one is a link.
		program, err := filepath.EvalSymlinks(path)
		if err != nil {
			program = path
		}
		if !seen[program] {
			seen[program] = true
			paths = append(paths, path)
		}
	}
	return paths
}
