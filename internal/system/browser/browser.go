// Package browser uses those that are installed: to open a page, and to print one.
package browser

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	opener "github.com/cli/browser"
)

// Open shows an address in the user's browser. On some systems it returns only when that browser is closed.
func Open(address string) error {
	opener.Stdout = nil // mcrun's own output is the address, which a script may read
	opener.Stderr = nil
	return opener.OpenURL(address)
}

// Variable names the program to print with.
const Variable = "MCRUN_BROWSER"

func candidates() []string {
	names := []string{
		"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge", "microsoft-edge-stable", "msedge",
	}
	home, _ := os.UserHomeDir() // without one, only the system's folders are tried
	switch runtime.GOOS {
	case "darwin":
		for _, root := range []string{"/", home} {
			for _, app := range []string{"Google Chrome", "Chromium", "Microsoft Edge"} {
				names = append(names, filepath.Join(root, "Applications", app+".app", "Contents", "MacOS", app))
			}
		}
	case "windows":
		programs := []string{`Google\Chrome\Application\chrome.exe`, `Chromium\Application\chrome.exe`, `Microsoft\Edge\Application\msedge.exe`}
		for _, root := range []string{"ProgramFiles", "ProgramFiles(x86)", "LocalAppData"} {
			for _, program := range programs {
				names = append(names, filepath.Join(os.Getenv(root), program))
			}
		}
	}
	return names
}

// Find returns the paths of every Chrome, Chromium and Edge, in the order in which to try them. If Variable names one, that is the only one.
func Find() ([]string, error) {
	named := os.Getenv(Variable)
	if named != "" {
		path, err := exec.LookPath(named)
		if err != nil {
			return nil, fmt.Errorf("%s is %s, which cannot be run: set it to the path of Chrome, Chromium or Edge", Variable, named)
		}
		return []string{path}, nil
	}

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
	if paths == nil {
		return nil, errors.New("it takes Chrome, Chromium or Edge, and none was found\n" +
			"    install one (google.com/chrome, or the package chromium), or set " + Variable + " to its path; or print report.html from any browser")
	}
	return paths, nil
}
