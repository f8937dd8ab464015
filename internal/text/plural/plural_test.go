package plural

import "testing"

func TestOnlyOneIsSingular(t *testing.T) {
	for count, want := range map[int]string{
		0:    "0 draws were",
		1:    "1 draw was",
		2:    "2 draws were",
		1001: "1,001 draws were",
	} {
		got := Count(count, "draw") + " " + Choose(count, "was", "were")
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
