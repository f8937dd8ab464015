// Package browser uses those that are installed: to open a page, and to print one.
package browser

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/text/pdf"
)

// Open shows an address in the user's browser, and does not wait for that.
func Open(address string) error {
	command := exec.Command("xdg-open", address)
	switch runtime.GOOS {
	case "darwin":
		command = exec.Command("open", address)
	case "windows":
		command = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	if err := command.Start(); err != nil {
		return err
	}
	go func() { _ = command.Wait() }() // the address has been printed, in case it fails
	return nil
}

// Variable names the program to print with.
const Variable = "MCRUN_BROWSER"

func candidates() []string {
	names := []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge", "microsoft-edge-stable", "msedge"}
	home, _ := os.UserHomeDir() // without one, only the system's folders are tried
	switch runtime.GOOS {
	case "darwin":
		for _, root := range []string{"/", home} {
			for _, app := range []string{"Google Chrome", "Chromium", "Microsoft Edge"} {
				names = append(names, filepath.Join(root, "Applications", app+".app", "Contents", "MacOS", app))
			}
		}
	case "windows":
		for _, root := range []string{"ProgramFiles", "ProgramFiles(x86)", "LocalAppData"} {
			for _, program := range []string{`Google\Chrome\Application\chrome.exe`, `Chromium\Application\chrome.exe`, `Microsoft\Edge\Application\msedge.exe`} {
				names = append(names, filepath.Join(os.Getenv(root), program))
			}
		}
	}
	return names
}

// Find returns the path of a Chrome, Chromium or Edge.
func Find() (string, error) {
	if named := os.Getenv(Variable); named != "" {
		path, err := exec.LookPath(named)
		if err != nil {
			return "", fmt.Errorf("%s is %s, which cannot be run: set it to the path of Chrome, Chromium or Edge", Variable, named)
		}
		return path, nil
	}
	for _, name := range candidates() {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("it takes Chrome, Chromium or Edge, and none was found\n" +
		"    install one (google.com/chrome, or the package chromium), or set " + Variable + " to its path; or print report.html from any browser")
}

// patience is far more than a report of some hundred pages takes.
const patience = 3 * time.Minute

// Print turns a page that needs no other file into a PDF, on A4.
func Print(ctx context.Context, html []byte) ([]byte, error) {
	path, err := Find()
	if err != nil {
		return nil, fmt.Errorf("cannot write report.pdf: %w", err)
	}
	dir, err := os.MkdirTemp(workspace(path), "mcrun-print-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	page, printed := filepath.Join(dir, "report.html"), filepath.Join(dir, "report.pdf")
	html = bytes.Replace(html, []byte("</head>"), []byte("<style>@page { size: A4; }</style></head>"), 1)
	if err := os.WriteFile(page, html, 0o600); err != nil {
		return nil, err
	}
	// A profile of its own keeps it apart from the user's windows.
	args := []string{
		"--headless", "--disable-gpu", "--user-data-dir=" + filepath.Join(dir, "profile"), "--no-first-run", "--use-mock-keychain", "--password-store=basic",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-extensions", "--disable-dev-shm-usage",
		"--no-pdf-header-footer", "--generate-pdf-document-outline", "--print-to-pdf=" + printed,
	}
	if os.Geteuid() == 0 { // as in most containers, where Chromium does not start otherwise
		args = append(args, "--no-sandbox")
	}
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(page), "/")}
	command := exec.CommandContext(limited, path, append(args, address.String())...)
	command.WaitDelay = time.Second
	output, runErr := command.CombinedOutput()
	content, _ := os.ReadFile(printed) // if there is none, it has no end either
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if !bytes.HasSuffix(bytes.TrimSpace(content), []byte("%%EOF")) {
		lines := strings.Split(strings.TrimSpace(fmt.Sprintln(errors.Join(runErr, errors.New("it wrote none")))+string(output)), "\n")
		return nil, fmt.Errorf("cannot write report.pdf with %s: %.300s\n    set %s to another browser, or print report.html by hand", path, lines[len(lines)-1], Variable)
	}
	return pdf.Undated(content), nil
}

// workspace is where a browser can read and write. Ubuntu's Chromium is a snap, which has a /tmp of its own.
func workspace(path string) string {
	home, err := os.UserHomeDir()
	if _, noSnap := os.Stat("/snap/bin/chromium"); err == nil && noSnap == nil && strings.HasPrefix(filepath.Base(path), "chromium") {
		return home
	}
	return ""
}
