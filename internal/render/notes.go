package render

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file merges what is to be said of the rows into one note for each cause. Four points of a sweep that never
// hit their event give four warnings, but a reader needs one:
//
//	[1] no-hits (plain at every c): All 327,680 evaluations gave 0, so …
//
// Each of the four rows has the mark [1]. Where their warnings differ in a number or a name, the note quotes one and
// says whose it is, and the appendix has the others.

// cause is some concerns that one note tells of.
type cause struct {
	concerns []concern
	// pattern is the first one's wording without its numbers.
	pattern string
	// number is 0 until something points to the note.
	number int
}

// notebook has the causes of one experiment.
type notebook struct {
	run     *run
	counter *noteCounter
	causes  []*cause
	// bySubject has those that bear on each row or figure.
	bySubject map[subject][]*cause
}

// noteCounter numbers the notes of a whole document.
type noteCounter struct {
	count int
}

func newNotebook(r *run, counter *noteCounter) *notebook {
	book := &notebook{run: r, counter: counter, bySubject: map[subject][]*cause{}}
	for _, c := range r.concerns() {
		book.add(c)
	}
	return book
}

func (book *notebook) add(c concern) {
	pattern := withoutNumbers(c.fact)
	fits := func(candidate *cause) bool {
		// Two warnings on one row say two things, such as that two of its controls are wrong.
		isTaken := slices.Contains(book.bySubject[c.subject], candidate)
		return !isTaken && candidate.explains(c, pattern)
	}

	i := slices.IndexFunc(book.causes, fits)
	if i < 0 {
		i = len(book.causes)
		book.causes = append(book.causes, &cause{pattern: pattern})
	}
	book.causes[i].concerns = append(book.causes[i].concerns, c)
	book.bySubject[c.subject] = append(book.bySubject[c.subject], book.causes[i])
}

// explains reports whether a concern says the same but for its numbers. Within one method a few words may differ too,
// such as the name of the variable whose R-hat is the worst.
func (c *cause) explains(other concern, pattern string) bool {
	const alike = 0.8 // the share of their words that two wordings of one message have in common
	first := c.concerns[0]
	if other.heading != first.heading || other.tone != first.tone {
		return false
	}
	if pattern == c.pattern {
		return true
	}
	isSameMethod := other.row != nil && first.row != nil && other.row.Method == first.row.Method
	return isSameMethod && sharedWords(pattern, c.pattern) >= alike
}

var numberInText = lazy.Regexp(`-?\b\d+(?:[.,]\d+)*(?:e-?\d+)?`)

func withoutNumbers(message string) string {
	return numberInText().ReplaceAllString(message, "0")
}

// sharedWords returns the share of the words of two texts that the other has too.
func sharedWords(a, b string) float64 {
	wordsOfA := strings.Fields(a)
	wordsOfB := strings.Fields(b)
	shared := 0
	for _, word := range slices.Concat(wordsOfA, wordsOfB) {
		if slices.Contains(wordsOfA, word) && slices.Contains(wordsOfB, word) {
			shared++
		}
	}
	return float64(shared) / float64(len(wordsOfA)+len(wordsOfB))
}

func (c *cause) heading() string { return c.concerns[0].heading }

func (c *cause) tone() tone { return c.concerns[0].tone }

// example returns the concern that the note quotes: the first of those at the largest n.
func (c *cause) example() concern {
	return slices.MaxFunc(c.concerns, func(a, b concern) int { return cmp.Compare(a.budget(), b.budget()) })
}

// otherWordings returns the concerns that do not read as the example does.
func (c *cause) otherWordings() []concern {
	example := c.example()
	return slices.DeleteFunc(slices.Clone(c.concerns), func(other concern) bool { return other.fact == example.fact })
}

// marks returns those of some causes, in ascending order and each once. A cause gets its number when it is first
// asked for, so a lab has no gaps for the notes that nothing in it points to.
func (book *notebook) marks(causes []*cause) []string {
	var numbers []int
	for _, c := range causes {
		if c.number == 0 {
			book.counter.count++
			c.number = book.counter.count
		}
		numbers = append(numbers, c.number)
	}
	slices.Sort(numbers)

	var marks []string
	for _, number := range slices.Compact(numbers) {
		marks = append(marks, strconv.Itoa(number))
	}
	return marks
}

// numberAll numbers the notes in the order of the rows, for a document that shows them all.
func (book *notebook) numberAll() {
	book.marks(book.causes)
}

// notes returns those of some causes, in the order of their marks.
func (book *notebook) notes(causes []*cause) []doc.Note {
	book.marks(causes)
	sorted := slices.SortedFunc(slices.Values(causes), func(a, b *cause) int { return a.number - b.number })

	var notes []doc.Note
	for _, c := range slices.Compact(sorted) {
		notes = append(notes, book.note(c))
	}
	return notes
}

func (book *notebook) note(c *cause) doc.Note {
	example := c.example()
	note := doc.Note{
		Mark:          strconv.Itoa(c.number),
		Heading:       example.heading,
		Rows:          book.run.nameSubjects(c.concerns),
		Message:       example.fact,
		Expected:      example.tone != alarming,
		QuotesFormula: example.heading == failedWord,
	}

	told := func(one concern) string { return one.fact }
	if example.tone == expected {
		note.Rows += ", as expected"
		told = func(one concern) string { return firstSentence(one.fact) }
	}

	note.Message = told(example)
	if slices.ContainsFunc(c.concerns, func(other concern) bool { return told(other) != told(example) }) {
		note.Message = book.run.nameExample(example, c.concerns) + ": " + note.Message
	}
	if book.run.advises && example.tone == alarming && c.needsAdvice() {
		note.Message = strings.TrimSpace(note.Message + " " + example.advice)
	}
	return note
}

// needsAdvice is false if only plain sampling has the trouble, and a better method has the answer wherever it does.
// The user has then done already what the advice would say.
func (c *cause) needsAdvice() bool {
	return slices.ContainsFunc(c.concerns, func(one concern) bool { return !one.isOvercome })
}

func firstSentence(message string) string {
	sentence, _, hasMore := strings.Cut(message, ". ")
	if hasMore {
		return sentence + "."
	}
	return sentence
}

// listedWordings is the most that the appendix has for one note.
const listedWordings = 12

// otherWordings gives, row by row, the warnings that their notes do not quote.
func (book *notebook) otherWordings() []doc.Text {
	var items []doc.Text
	for _, c := range book.causes {
		marks := marksText(book.marks([]*cause{c}))
		others := c.otherWordings()
		for _, other := range others[:min(len(others), listedWordings)] {
			message := doc.Note{Message: other.fact, QuotesFormula: other.heading == failedWord}.PageMessage()
			items = append(items, doc.Format("%s%s: %s", book.run.nameSubjects([]concern{other}), marks, message))
		}
		if len(others) > listedWordings {
			items = append(items, doc.Format("The rest%s are in %s.", marks, doc.Code("results.json")))
		}
	}
	return items
}
