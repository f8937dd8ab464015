package document

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file is the second pass over a file that the decoder has accepted. It parses the tokens into a tree that has the
// places, and then copies the decoder's values into that tree.

// locate returns the top-level table. text is the file's, with its faulty lines blanked.
func locate(file *source.File, text string, tokens []token, decoded map[string]any) (_ *Value, err error) {
	defer source.Catch(&err)
	l := locator{file: file, text: text, tokens: tokens}
	root := l.document()
	fill(root, decoded)
	return root, nil
}

// require gives up, by a panic that locate catches, where the decoder has let through something that TOML forbids,
// such as a key that is both a value and a table.
func require(ok bool, at source.Pos) {
	if !ok {
		panic(source.Errorf(at, "invalid TOML: this key is defined twice").Fix("give each key and table once"))
	}
}

// locator is a recursive-descent parser of the tokens.
type locator struct {
	file   *source.File
	text   string
	tokens []token
	// next is the index of the first token that has not been read.
	next int
}

func (l *locator) peek() token {
	require(l.next < len(l.tokens), l.file.At(len(l.file.Text)))
	return l.tokens[l.next]
}

// take reads the next token.
func (l *locator) take() token {
	t := l.peek()
	l.next++
	return t
}

// accept reads the next token only if it has that text, and reports whether it has.
func (l *locator) accept(text string) bool {
	found := l.peek().text == text
	if found {
		l.next++
	}
	return found
}

// here is the place of the next token.
func (l *locator) here() source.Pos { return l.file.At(l.peek().offset) }

func (l *locator) document() *Value {
	root := &Value{Kind: Table, At: l.file.At(0)}
	current := root // the table of the last header
	for l.next < len(l.tokens) {
		switch l.peek().text {
		case "\n":
			l.take()
		case "[":
			current = l.header(root)
		default:
			l.assignment(current)
		}
	}
	return root
}

// header reads [a.b] or [[a.b]], and returns the table that it opens.
func (l *locator) header(root *Value) *Value {
	l.accept("[")
	isListItem := l.accept("[")
	parent, last := l.path(root)
	l.accept("]")
	if !isListItem {
		table := parent.child(last, Table)
		table.Headed = true
		return table
	}

	l.accept("]")
	list := parent.child(last, List)
	table := &Value{Kind: Table, At: last.At}
	list.Items = append(list.Items, table)
	return table
}

// assignment reads key = value into a table.
func (l *locator) assignment(table *Value) {
	parent, last := l.path(table)
	hasEquals := l.accept("=")
	require(hasEquals && parent.Get(last.Key) == nil, last.At)
	last.Value = l.value()
	parent.add(last)
}

// path reads a dotted key, and returns its last part with the table that holds it.
func (l *locator) path(table *Value) (*Value, Entry) {
	var keys []Entry
	for !l.peek().isPunctuation() {
		keys = append(keys, l.keysIn(l.take())...)
	}
	require(len(keys) > 0, l.here())

	for _, key := range keys[:len(keys)-1] {
		// A path through a list of tables goes on in the last of them.
		list := table.Get(key.Key)
		if list != nil && len(list.Items) > 0 {
			table = list.Items[len(list.Items)-1]
		} else {
			table = table.child(key, Table)
		}
	}
	return table, keys[len(keys)-1]
}

// keysIn returns the one key of a token in quotes, or the parts between the dots of a bare one.
func (l *locator) keysIn(t token) []Entry {
	if t.quoted() {
		var holder struct{ Key string }
		_, err := toml.Decode("Key = "+t.text, &holder) // for its escapes
		require(err == nil, l.file.At(t.offset))
		return []Entry{{Key: holder.Key, At: l.file.At(t.offset)}}
	}

	var keys []Entry
	offset := t.offset
	for part := range strings.SplitSeq(t.text, ".") {
		if part != "" {
			keys = append(keys, Entry{Key: part, At: l.file.At(offset)})
		}
		offset += len(part) + 1
	}
	return keys
}

// value reads a list, a table in braces, or a scalar. A scalar keeps its text, and gets its kind later, from fill.
func (l *locator) value() *Value {
	v := &Value{At: l.here()}
	switch l.peek().text {
	case "[":
		v.Kind = List
		l.elements("]", func() { v.Items = append(v.Items, l.value()) })
	case "{":
		v.Kind = Table
		l.elements("}", func() { l.assignment(v) })
	default:
		end := v.At.Offset
		for !l.peek().isPunctuation() { // a date and its time are two words
			end = l.take().end()
		}
		require(end > v.At.Offset, v.At)
		v.Text = l.text[v.At.Offset:end]
	}
	return v
}

// elements reads from an opening bracket to the closing one, and calls readElement for what stands between the commas.
func (l *locator) elements(closing string, readElement func()) {
	l.take()
	for l.peek().text != closing {
		next := l.peek().text
		if next == "," || next == "\n" {
			l.take()
		} else {
			readElement()
		}
	}
	l.take()
}

// child returns the table or the list under a key, which it adds if need be.
func (v *Value) child(key Entry, kind Kind) *Value {
	if v.Get(key.Key) == nil {
		key.Value = &Value{Kind: kind, At: key.At}
		v.add(key)
	}
	found := v.Get(key.Key)
	require(found.Kind == kind, key.At)
	return found
}

func (v *Value) add(entry Entry) {
	if v.index == nil {
		v.index = map[string]*Value{}
	}
	v.index[entry.Key] = entry.Value
	v.Entries = append(v.Entries, entry)
}

// fill copies the decoded scalars into the tree of places.
func fill(v *Value, decoded any) {
	switch decoded := decoded.(type) {
	case map[string]any:
		fillTable(v, decoded)
	case []map[string]any:
		fillItems(v, decoded)
	case []any:
		fillItems(v, decoded)
	case string:
		v.Kind = Text
		v.Text = decoded
	case int64:
		v.Kind = Number
		v.Number = float64(decoded)
		v.Text = standardValue(v.Text)
	case float64:
		v.Kind = Number
		v.Number = decoded
	case bool:
		v.Kind = Boolean
		v.Text = standardValue(v.Text)
	default:
		require(decoded != nil, v.At)
		v.Kind = Date
	}
}

// fillTable also spells the keys that are names the one way, as formulas do.
func fillTable(v *Value, decoded map[string]any) {
	require(v.Kind == Table && len(v.Entries) == len(decoded), v.At)
	entries := v.Entries
	v.Entries = nil
	v.index = nil
	for _, entry := range entries {
		fill(entry.Value, decoded[entry.Key])
		entry.Key = formula.Canonical(entry.Key)
		require(v.Get(entry.Key) == nil, entry.At)
		v.add(entry)
	}
}

func fillItems[Item any](v *Value, items []Item) {
	require(v.Kind == List && len(v.Items) == len(items), v.At)
	for i, item := range items {
		fill(v.Items[i], item)
	}
}
