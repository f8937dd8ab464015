package config

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// Parse reads a method: a [[method]] table, or just its kind or list of kinds.
// Its faults are kept in the Config. Compile reports them together with those that only a problem can show.
func Parse(entry *document.Value) *Config {
	c := &Config{at: entry.At}
	read := setting.Reader{Log: &source.Log{}}
	var table setting.Fields
	listed := entry
	if entry.Kind == document.Table {
		table = read.Fields(entry)
		listed = table.Get("kind")
	}

	var chosen []*method.Kind
	if len(listed.AsList()) == 0 {
		read.Log.Add(missingKind(c.at, table))
	} else {
		c.at = listed.At
		chosen = parseKinds(read, listed)
	}
	c.name = read.Text(table.Get("name"), "name")
	if strings.TrimSpace(c.name) == "" {
		c.name = strings.Join(kindNames(chosen), "+")
	}
	c.fatal = read.Log.Problems()

	c.parseCommonOptions(table)
	c.strayKeys = strayKeys(table, chosen, c.name)
	for _, kind := range chosen {
		parser := method.Parser{Reader: setting.Reader{Log: &source.Log{}}, Options: table, At: c.at}
		builder := kind.Parse(parser)
		c.parts = append(c.parts, part{kind: kind, builder: builder, faults: parser.Log.Problems()})
	}
	return c
}

func (c *Config) parseCommonOptions(table setting.Fields) {
	c.target = setting.ParseTarget(table.Get("target"))
	c.integrand = setting.ParseByName(table.Get("integrand"), "integrand")
	c.bootstrap = setting.ParseExpression(table.Get("bootstrap"), "bootstrap")
	for _, entry := range table.Entries {
		if entry.Key != "kind" && entry.Key != "name" {
			c.written = append(c.written, setting.Describe(entry.Key, entry.Value))
		}
	}
}

// missingKind is the error for a method without one. Its kind may stand under another key, such as type.
func missingKind(at source.Pos, table setting.Fields) error {
	names := kindNames(kinds)
	problem := source.Errorf(at, "this method has no kind").
		Fix(`add kind = "antithetic", or another of %s`, source.Join(names, "and"))
	for _, entry := range table.Entries {
		if slices.Contains(names, keyword.Choice(entry.Value.Text)) {
			problem = problem.Fix("write kind = %q", entry.Value.Text)
		}
	}
	return problem
}

// parseKinds reads a kind, a list of kinds, or several that are joined by +. It leaves out those with a fault.
func parseKinds(read setting.Reader, listed *document.Value) []*method.Kind {
	var chosen []*method.Kind
	for _, item := range listed.AsList() {
		if !read.Expect(item, document.Text, "a kind", `kind = "antithetic"`) {
			continue
		}
		for word := range strings.SplitSeq(item.Text, "+") {
			kind, err := findKind(word, item.At)
			if err == nil {
				err = requireCombinable(chosen, kind, item.At)
			}
			if !read.Log.Add(err) {
				chosen = append(chosen, kind)
			}
		}
	}
	return chosen
}

func findKind(word string, at source.Pos) (*method.Kind, error) {
	names := kindNames(kinds)
	i := slices.Index(names, keyword.Choice(word))
	if i >= 0 {
		return kinds[i], nil
	}

	problem := source.Errorf(at, "unknown kind of method %q", strings.TrimSpace(word))
	if strings.ContainsAny(word, ",;") {
		return nil, problem.Fix(`write a list, with quotes around each kind: ["antithetic", "sobol"]`)
	}
	meant := cmp.Or(dialect.Kind(word), keyword.Choice(word))
	return nil, problem.Fix("the kinds are %s", source.Join(names, "and")).Suggest(meant, names)
}

// requireCombinable refuses a kind that cannot be added to those that a method has already.
func requireCombinable(chosen []*method.Kind, kind *method.Kind, at source.Pos) error {
	for _, earlier := range chosen {
		if earlier == kind {
			return source.Errorf(at, "%s is listed twice", kind.Name).Fix("list it once")
		}
		reason := clash(earlier, kind)
		if reason != "" {
			return source.Errorf(at, "%s and %s cannot be combined: %s", earlier.Name, kind.Name, reason).
				Fix("to compare them, give each its own [[method]]")
		}
	}
	return nil
}

// strayKeys returns an error for each key of the table that none of the chosen kinds takes.
func strayKeys(table setting.Fields, chosen []*method.Kind, name string) setting.Faults {
	known := keys.Method()
	for _, kind := range chosen {
		known = append(known, keys.Options().Only(kind.Options)...)
	}
	var log source.Log
	table.LoggingTo(&log).Allow(known, "the method "+name, explainStrayKey)
	return log.Problems()
}

// explainStrayKey returns the remedy for a key that belongs to other kinds or to the whole file, and otherwise "".
func explainStrayKey(key string) string {
	var takers []string
	for _, kind := range kinds {
		if slices.Contains(kind.Options, key) {
			takers = append(takers, kind.Name)
		}
	}
	if len(takers) > 0 {
		return key + " is an option of " + source.Join(takers, "and") + "; use such a kind, or remove the key"
	}
	return setting.Slipped(key, "[[method]]")
}
