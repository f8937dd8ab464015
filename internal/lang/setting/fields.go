package setting

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Fields is a table whose keys are keywords, in any letter case.
type Fields struct {
	log     *source.Log
	Entries []document.Entry // with canonical keys
}

// Fields reads the keys of a table. Two spellings of one key are an error, unless both list tables, as [[Method]] and
// [[method]] do. Those are merged into the first.
func (r Reader) Fields(table *document.Value) Fields {
	fields := Fields{log: r.Log}
	seen := map[string]*document.Value{}
	for _, entry := range table.Entries {
		entry.Key = keyword.Key(entry.Key)
		earlier := seen[entry.Key]
		switch {
		case earlier == nil:
			seen[entry.Key] = entry.Value
			fields.Entries = append(fields.Entries, entry)
		case listsTables(earlier) && listsTables(entry.Value):
			earlier.Items = slices.Concat(earlier.Items, entry.Value.Items)
			slices.SortFunc(earlier.Items, func(a, b *document.Value) int {
				return cmp.Compare(a.At.Offset, b.At.Offset)
			})
		default:
			r.Log.Add(source.Errorf(entry.At, "%s is given twice", entry.Key).
				Fix("keep one; the letter case of keys does not matter"))
		}
	}
	return fields
}

func listsTables(v *document.Value) bool {
	return len(v.Items) > 0 && v.Items[0].Kind == document.Table
}

// Get returns the value under a key, or nil.
func (f Fields) Get(key string) *document.Value {
	for _, entry := range f.Entries {
		if entry.Key == key {
			return entry.Value
		}
	}
	return nil
}

// LoggingTo returns the same fields, whose faults go to another log.
func (f Fields) LoggingTo(log *source.Log) Fields {
	f.log = log
	return f
}

// Allow logs an error for each key that the table lacks. owner names the table in
// the message. explain, if not nil, may know a better remedy than a list of keys.
func (f Fields) Allow(table keys.Table, owner string, explain func(key string) string) {
	for _, entry := range f.Entries {
		if table.Has(entry.Key) || f.log.Full() {
			continue
		}
		known := table.Names()
		problem := source.Errorf(entry.At, "%s has no key %s", owner, entry.Key).
			Fix("its keys are %s", source.Join(known, "and")).Suggest(entry.Key, known)
		if explain != nil {
			remedy := explain(entry.Key)
			if remedy != "" {
				problem.Remedy = remedy
			}
		}
		f.log.Add(problem)
	}
}

// Slipped returns the remedy for a top-level key that stands under a table, and "" for any other key.
func Slipped(key, table string) string {
	if !keys.File.Has(keyword.Key(key)) {
		return ""
	}
	return "if " + key + " is meant for the whole experiment, move it to the top of the file: " +
		"every line after " + table + " belongs to that table"
}

// StrayFactor returns the remedy for a factor of the target that stands elsewhere, and "" for any other key.
func StrayFactor(key string) string {
	if !keys.Factors.Has(keyword.Key(key)) {
		return ""
	}
	return "move it under [target]"
}
