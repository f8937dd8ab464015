package main

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// namedLetters is the most that one warning lists.
const namedLetters = 6

// letterWarner returns a function that warns of letters which the figures cannot show.
// A name recurs in many figures, so it tells of each letter once.
func letterWarner(stderr io.Writer) func(text string, letters []rune) {
	var told sync.Map
	return func(text string, letters []rune) {
		var names []string
		for _, letter := range letters {
			_, wasTold := told.LoadOrStore(letter, true)
			if !wasTold {
				names = append(names, fmt.Sprintf("%c (%U)", letter, letter))
			}
		}
		if len(names) == 0 {
			return
		}
		list := strings.Join(names[:min(len(names), namedLetters)], ", ")
		if len(names) > namedLetters {
			list += fmt.Sprintf(" or %d more", len(names)-namedLetters)
		}
		const format = `warning: no font on this machine can draw %s, so the figures show boxes in "%s"`
		fmt.Fprintln(stderr, plaintext.Line(fmt.Sprintf(format, list, text)))
		fmt.Fprintln(stderr, "    install a font that can, such as Noto Sans for that script, "+
			"and run mcrun report on the results; or use other letters")
	}
}

// unicodeWarner returns a function that warns of the first table with letters which pdfLaTeX lacks.
func unicodeWarner(stderr io.Writer) func(name string) {
	var once sync.Once
	return func(name string) {
		once.Do(func() {
			warning := "warning: " + name + " has letters that pdfLaTeX prints as codes, and other tables may have too"
			fmt.Fprintln(stderr, plaintext.Line(warning))
			fmt.Fprintln(stderr, "    compile with XeLaTeX or LuaLaTeX, and a font that has them")
		})
	}
}
