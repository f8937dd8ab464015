package render

import (
	"regexp"

	"golang.org/x/text/language"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file reads the lang of a lab's front matter.

// tagShape is that of a tag, whether or not any language has it.
var tagShape = regexp.MustCompile(`^[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*$`)

// language is English for a text that is no tag. A run refuses that, but the folder of an earlier release may have it.
func (l *Lab) language() doc.Language {
	tag, err := language.Parse(l.Language.Text)
	if err == nil {
		return doc.LanguageOf(tag)
	}

	unknown := doc.English
	if tagShape.MatchString(l.Language.Text) {
		unknown.Tag = l.Language.Text
	}
	return unknown
}

func (l *Lab) checkLanguage(log *source.Log) {
	typed := l.Language
	_, err := language.Parse(typed.Text)
	if typed.Text == "" || err == nil {
		return
	}

	problem := source.Errorf(typed.At, "%q is not the tag of a language", typed.Text)
	if tagShape.MatchString(typed.Text) {
		problem = source.Warningf(typed.At, "mcrun knows no language %s, so its words stay English", typed.Text)
	}
	log.Add(problem.Fix("write one such as fr, de, ja, pt-BR or zh-Hans"))
}
