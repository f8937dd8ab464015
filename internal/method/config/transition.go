package config

import (
	"github.com/mcrun/mcrun/internal/model"
)

// bindOldSearches serves the callers that do not use model.Method.Search yet.
func bindOldSearches(m *model.Method) {
	m.SearchUnseen, m.SearchImproper = m.Search.Unseen, m.Search.Improper
	if m.HasProposal {
		m.SearchSupport = m.Search.Support
	}
	if m.HasAtoms {
		m.SearchTies = m.Search.Ties
	}
}
