package source

import "testing"

func TestEncodingsGiveOneText(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":        "é\nb",
		"UTF-8, BOM":   "\xef\xbb\xbfé\r\nb",
		"UTF-16 LE":    "\xff\xfe\xe9\x00\r\x00\n\x00b\x00",
		"UTF-16 BE":    "\xfe\xff\x00\xe9\x00\n\x00b",
		"Windows-1252": "\xe9\rb",
	} {
		got := NewFile("", []byte(raw)).Text
		if got != "é\nb" {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"normal", "uniform", "exp", "x"}
	for word, want := range map[string]string{
		"nromal":   "normal",
		"Unifrom":  "uniform",
		"exq":      "exp",
		"X":        "x",
		"y":        "",
		"gaussian": "",
	} {
		if got, _ := Nearest(word, candidates); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
