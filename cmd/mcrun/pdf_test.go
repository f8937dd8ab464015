package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
)

func TestALabIsPrinted(t *testing.T) {
	t.Parallel()
	browsertest.Need(t)
	dir := t.TempDir()
	command(t, statusFine, "run", "../../experiments/lab.md", "--pdf", "--replicates", "4", "-o", dir)
	pdf := contentOf(t, dir, "lab", "report.pdf")

	widthOfA4 := regexp.MustCompile(`/MediaBox \[0 0 59[45]`) // in points
	if !widthOfA4.MatchString(pdf) {
		t.Error("the PDF is not on A4")
	}
	if !strings.Contains(pdf, "/Subtype /Image") {
		t.Error("the PDF lacks the lab's figure")
	}
	if strings.Contains(pdf, "CreationDate") {
		t.Error("the PDF has a date")
	}
}

// It has four chains and two quantities, so any part that is repeated for each of those takes many pages.
func TestEightSchoolsPrintsOnFivePages(t *testing.T) {
	t.Parallel()
	browsertest.Need(t)
	dir := t.TempDir()
	command(t, statusFine, "run", "../../experiments/eight-schools.toml", "--pdf", "-o", dir)
	pdf := contentOf(t, dir, "eight-schools", "report.pdf")

	pages := len(regexp.MustCompile(`/Type /Page\b`).FindAllString(pdf, -1))
	if pages < 1 || pages > 5 {
		t.Errorf("the PDF has %d pages", pages)
	}
}
