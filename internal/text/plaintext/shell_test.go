package plaintext

import (
	"os/exec"
	"testing"
)

// awkwardWords maps words that a shell might misread to the way in which they are written on Windows.
var awkwardWords = map[string]string{
	`reports\tail`:        `reports\tail`,
	"--n=1e6":             "--n=1e6",
	"-o":                  "-o",
	"-o.x":                `"-o.x"`,
	"64,256":              `"64,256"`,
	"@a":                  `"@a"`,
	"":                    `""`,
	"20%5":                `"20%5"`,
	`C:\My Lab\it's.toml`: `"C:\My Lab\it's.toml"`,
	`My Lab\`:             `"My Lab\."`,
	"c=(1 > 0) * 2":       `"c=(1 > 0) * 2"`,
	"a&b;c":               `"a&b;c"`,
	"$(it's)":             `'$(it''s)'`,
	"%PATH%":              `'%PATH%'`,
	"a`b!":                "'a`b!'",
}

func TestCommandsSuitWindows(t *testing.T) {
	got := commandOn("windows", []string{"rm", "a"})
	if got != "del a" {
		t.Errorf("rm a becomes %s, want del a", got)
	}
	for word, want := range awkwardWords {
		got := commandOn("windows", []string{"mcrun", word})
		if got != "mcrun "+want {
			t.Errorf("%s gives %s, want mcrun %s", word, got, want)
		}
	}
}

func TestAPOSIXShellReadsEachWordBack(t *testing.T) {
	_, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("there is no sh")
	}
	for word := range awkwardWords {
		for _, quoted := range []string{commandOn("linux", []string{word}), PortableWord(word)} {
			got, err := exec.Command("sh", "-c", "printf '[%s]' "+quoted).Output()
			if err != nil || string(got) != "["+word+"]" {
				t.Errorf("%s is read as %s, %v, want [%s]", quoted, got, err, word)
			}
		}
	}
}
