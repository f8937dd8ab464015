package method

import (
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Parser gives a kind the options in its method's table. It knows no problem, so it evaluates nothing.
type Parser struct {
	// Reader reads the values that are no formulas, and has the log for their faults.
	setting.Reader
	Options setting.Fields
	// At is the place of the method's kind key.
	At source.Pos
}

// Get returns an option as the file has it, or nil. A Builder must not keep it.
func (p Parser) Get(key string) *document.Value { return p.Options.Get(key) }

// Has reports whether the file gives an option.
func (p Parser) Has(key string) bool { return p.Get(key) != nil }

// Place returns that of an option, or nil if the file does not give it.
func (p Parser) Place(key string) *source.Pos {
	if !p.Has(key) {
		return nil
	}
	return new(p.Get(key).At)
}

// Expression parses an option that is a number or a formula. It is nil if the file does not give it.
func (p Parser) Expression(key string) *setting.Expression {
	return setting.ParseExpression(p.Get(key), key)
}

// Choice reads an option that is one of a few words. The first of the key's choices is the default.
func (p Parser) Choice(key keys.Key) string {
	return p.Reader.Choice(p.Get(key.Name), key)
}

// Switch reads an option that is true or false.
func (p Parser) Switch(key string, fallback bool) bool {
	return p.Reader.Switch(p.Get(key), key, fallback)
}

// Proposal parses the method's own proposal. It is nil if the file gives none.
func (p Parser) Proposal() *setting.Definitions {
	return setting.ParseDefinitions(p.Get("proposal"), "proposal", `x = "normal(3, 1)"`)
}
