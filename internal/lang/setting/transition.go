package setting

import (
	"github.com/mcrun/mcrun/internal/lang/keyword"
)

//go:fix inline
func Canonical(word string) string { return keyword.Choice(word) }

//go:fix inline
func Keyword(key string) string { return keyword.Key(key) }
