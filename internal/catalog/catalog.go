// Package catalog lists what mcrun has built in. mcrun list prints it, and the reference pages are held to it.
package catalog

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/experiments"
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/methods"
)

// Starter is the example that mcrun new writes unless another is named.
const Starter = "starter"

// Topic is one list. Its entries are made on demand, since every command needs the topics' names as it starts.
type Topic struct {
	Name    string
	Entries func() []Entry
}

// Entry is a thing, as it is written, with what it means.
type Entry struct{ Usage, Meaning string }

// Topics returns the lists of examples, methods, laws and functions.
func Topics() []Topic {
	return []Topic{{"examples", Examples}, {"methods", methodEntries}, {"laws", lawEntries}, {"functions", functionEntries}}
}

var titleLine = regexp.MustCompile(`(?m)^title: (.*)$`)

// Examples lists the gallery, in the order of its course.
func Examples() (entries []Entry) {
	for _, file := range exampleFiles() {
		var heading struct{ Title string }
		content, _ := experiments.Files.ReadFile(file) // the gallery's tests load every file
		if title := titleLine.FindSubmatch(content); title != nil {
			heading.Title = string(title[1]) + " (a lab)"
		} else {
			_ = toml.Unmarshal(content, &heading)
		}
		entries = append(entries, Entry{stem(file), heading.Title})
	}
	return entries
}

func methodEntries() (entries []Entry) {
	for _, kind := range methods.Kinds() {
		meaning, _, _ := strings.Cut(kind.Summary, ". ")
		if meaning = strings.TrimSuffix(meaning, ".") + "."; len(kind.Options) > 0 {
			meaning += " Options: " + strings.Join(kind.Options, ", ") + "."
		}
		entries = append(entries, Entry{kind.Name, meaning})
	}
	return entries
}

func lawEntries() (entries []Entry) {
	for _, family := range law.Families {
		entries = append(entries, Entry{family.Usage(), family.Doc})
	}
	return append(entries, builtIns(true)...)
}

func functionEntries() []Entry { return builtIns(false) }

// builtIns lists the functions that make a law, or those that do not.
func builtIns(makesLaw bool) (entries []Entry) {
	for _, f := range compiler.Functions() {
		if f.MakesLaw == makesLaw {
			entries = append(entries, Entry{f.Usage(), f.Doc})
		}
	}
	return entries
}

var exampleLink = regexp.MustCompile(`\]\(([a-z0-9-]+\.(?:toml|md))\)`)

func exampleFiles() (files []string) {
	course, _ := experiments.Files.ReadFile("README.md") // it is compiled in
	for _, link := range exampleLink.FindAllSubmatch(course, -1) {
		files = append(files, string(link[1]))
	}
	return files
}

func stem(file string) string { return strings.TrimSuffix(strings.TrimSuffix(file, ".toml"), ".md") }

// Example returns the name of an example's own file, and by name that and the CSV file that it may have.
func Example(name string) (own string, files map[string][]byte, err error) {
	var names []string
	for _, file := range exampleFiles() {
		if names = append(names, stem(file)); stem(file) == stem(name) {
			own = file
		}
	}
	if nearest, ok := source.Nearest(stem(name), names); ok && own == "" {
		return "", nil, fmt.Errorf("there is no example called %q: did you mean %s?", stem(name), nearest)
	} else if own == "" {
		return "", nil, fmt.Errorf("there is no example called %q: see mcrun list examples", stem(name))
	}
	files = map[string][]byte{}
	for _, path := range []string{own, stem(own) + ".csv"} {
		if content, err := experiments.Files.ReadFile(path); err == nil {
			files[path] = content
		}
	}
	return own, files, nil
}
