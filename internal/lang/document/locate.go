package document

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// locator builds the tree of places from the tokens of a file that the decoder has accepted.
type locator struct {
	file   *source.File
	text   string // the file's, with its faulty lines blanked
	tokens []token
	next   int
}

// expect gives up where the decoder has let through something that TOML forbids,
// such as a key that is both a value and a table.
func (l *locator) expect(ok bool, at source.Pos) {
	if !ok {
		panic(source.Errorf(at, "invalid TOML: this key is defined twice").Fix("give each key and table once"))
	}
}

func (l *locator) peek() token {
	l.expect(l.next < len(l.tokens), l.file.At(len(l.file.Text)))
	return l.tokens[l.next]
}

func (l *locator) here() source.Pos { return l.file.At(l.peek().offset) }

func (l *locator) accept(text string) bool {
	found := l.peek().text == text
	if found {
		l.next++
	}
	return found
}

func (l *locator) document() *Value {
	root := &Value{Kind: Table, At: l.file.At(0)}
	for current := root; l.next < len(l.tokens); {
		switch {
		case l.accept("\n"):
		case l.accept("["):
			current = l.header(root)
		default:
			l.assignment(current)
		}
	}
	return root
}

// header reads the rest of [a.b] or [[a.b]] and returns the table that it opens.
func (l *locator) header(root *Value) *Value {
	repeated := l.accept("[")
	parent, last := l.path(root)
	l.accept("]")
	if !repeated {
		table := l.child(parent, last, Table)
		table.Headed = true
		return table
	}
	l.accept("]")
	list, table := l.child(parent, last, List), &Value{Kind: Table, At: last.At}
	list.Items = append(list.Items, table)
	return table
}

func (l *locator) assignment(table *Value) {
	parent, last := l.path(table)
	l.expect(l.accept("=") && parent.index[last.Key] == nil, last.At)
	last.Value = l.value()
	parent.add(last)
}

// path reads a dotted key, and returns its last part with the table that holds it.
func (l *locator) path(table *Value) (*Value, Entry) {
	var keys []Entry
	for t := l.peek(); !strings.Contains(punctuation, t.text); t = l.peek() {
		l.next++
		if t.quoted() {
			var holder struct{ Key string }
			_, err := toml.Decode("Key = "+t.text, &holder)
			l.expect(err == nil, l.file.At(t.offset))
			keys = append(keys, Entry{Key: holder.Key, At: l.file.At(t.offset)})
			continue
		}
		for part := range strings.SplitSeq(t.text, ".") {
			if part != "" {
				keys = append(keys, Entry{Key: part, At: l.file.At(t.offset)})
			}
			t.offset += len(part) + 1
		}
	}
	l.expect(len(keys) > 0, l.here())
	for _, key := range keys[:len(keys)-1] {
		if list := table.index[key.Key]; list != nil && len(list.Items) > 0 {
			table = list.Items[len(list.Items)-1]
		} else {
			table = l.child(table, key, Table)
		}
	}
	return table, keys[len(keys)-1]
}

// child returns the table or list under key, which it adds if need be.
func (l *locator) child(table *Value, key Entry, kind Kind) *Value {
	if table.index[key.Key] == nil {
		key.Value = &Value{Kind: kind, At: key.At}
		table.add(key)
	}
	l.expect(table.index[key.Key].Kind == kind, key.At)
	return table.index[key.Key]
}

func (v *Value) add(entry Entry) {
	if v.index == nil {
		v.index = map[string]*Value{}
	}
	v.index[entry.Key] = entry.Value
	v.Entries = append(v.Entries, entry)
}

func (l *locator) value() *Value {
	v := &Value{At: l.here()}
	switch {
	case l.accept("["):
		v.Kind = List
		l.elements("]", func() { v.Items = append(v.Items, l.value()) })
	case l.accept("{"):
		v.Kind = Table
		l.elements("}", func() { l.assignment(v) })
	default:
		end := v.At.Offset
		for t := l.peek(); !strings.Contains(punctuation, t.text); t = l.peek() { // a date and its time are two words
			end = t.offset + len(t.text)
			l.next++
		}
		l.expect(end > v.At.Offset, v.At)
		v.Text = l.text[v.At.Offset:end]
	}
	return v
}

func (l *locator) elements(closing string, element func()) {
	for !l.accept(closing) {
		if !l.accept(",") && !l.accept("\n") {
			element()
		}
	}
}
