package compiler

// Feature is a part of the language whose numbers have changed between releases, although neither was wrong.
// mcrun verify asks which ones an experiment uses, to know how closely an older folder must repeat.
type Feature string

// The features, beside those of LawFeature.
const (
	// LongData is a constant vector so long that a sum loops over it.
	LongData Feature = "long data"
	// SumWithExponential is a formula such as log(1 + exp(x)) or 1 / (1 + exp(x)).
	SumWithExponential Feature = "a sum with an exponential"
	// RankedSummary is a quantile, a median or a shortfall across the draws.
	RankedSummary Feature = "a ranked summary"
)

// LawFeature is any use of a family of laws.
func LawFeature(family string) Feature { return Feature("the law " + family) }

func (s *Scope) observeFeature(feature Feature) {
	if s.findings.Features != nil {
		s.findings.Features[feature] = true
	}
}
