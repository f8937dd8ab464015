package catalog

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/experiments"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file reads the gallery, which is the folder experiments, compiled into the program. An example is an
// experiment NAME.toml or a lab NAME.md, and its data, if it has any, are in NAME.csv.

// Starter is the example that mcrun new writes unless another is named.
const Starter = "starter"

var (
	// exampleLink matches a link to an example in the gallery's README.md.
	exampleLink = regexp.MustCompile(`\]\(([a-z0-9-]+\.(?:toml|md))\)`)

	// labTitle matches the title in a lab's front matter.
	labTitle = regexp.MustCompile(`(?m)^title: (.*)$`)
)

// Examples lists the gallery, in the order of its course.
func Examples() []Entry {
	var entries []Entry
	for _, file := range exampleFiles() {
		entries = append(entries, Entry{Usage: exampleName(file), Meaning: exampleTitle(file)})
	}
	return entries
}

// Example returns the name of an example's own file, and the contents of that file and of its data, by their names.
func Example(name string) (own string, files map[string][]byte, err error) {
	name = exampleName(name)
	own, err = findExample(name)
	if err != nil {
		return "", nil, err
	}

	files = map[string][]byte{}
	for _, file := range []string{own, name + ".csv"} {
		content, err := experiments.Files.ReadFile(file)
		if err == nil { // most examples have no data
			files[file] = content
		}
	}
	return own, files, nil
}

// findExample returns the file of the example with that name, or an error that suggests a similar name.
func findExample(name string) (string, error) {
	var names []string
	for _, file := range exampleFiles() {
		if exampleName(file) == name {
			return file, nil
		}
		names = append(names, exampleName(file))
	}

	nearest, found := source.Nearest(name, names)
	if found {
		return "", fmt.Errorf("there is no example called %q: did you mean %s?", name, nearest)
	}
	return "", fmt.Errorf("there is no example called %q: see mcrun list examples", name)
}

// exampleFiles returns the files that the gallery's README.md links to, in that order.
func exampleFiles() []string {
	course, _ := experiments.Files.ReadFile("README.md") // it is compiled in

	var files []string
	for _, link := range exampleLink.FindAllSubmatch(course, -1) {
		files = append(files, string(link[1]))
	}
	return files
}

// exampleName is a file's name without its ending.
func exampleName(file string) string {
	name := strings.TrimSuffix(file, ".toml")
	return strings.TrimSuffix(name, ".md")
}

// exampleTitle need not check for errors, because the gallery's tests load every file.
func exampleTitle(file string) string {
	content, _ := experiments.Files.ReadFile(file)

	title := labTitle.FindSubmatch(content)
	if title != nil {
		return string(title[1]) + " (a lab)"
	}

	var experiment struct{ Title string }
	_ = toml.Unmarshal(content, &experiment)
	return experiment.Title
}
