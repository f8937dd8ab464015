package results

// Tournament is how the kind auto has chosen its method.
type Tournament struct {
	// N is the size of its trials, and Evaluations the most that they have taken in all.
	N           int64 `json:"n"`
	Evaluations int64 `json:"evaluations"`
	// Ranking has the winner first, and those that could not win last.
	Ranking []Entrant `json:"ranking"`
	// Reason is a sentence of plain text.
	Reason string `json:"reason"`
	// Account is that of the method that has run.
	Account *Account `json:"account,omitempty"`
}

// Entrant is one candidate of a Tournament.
type Entrant struct {
	Kind   string `json:"kind"`
	Trials int    `json:"trials"`
	// Error is the standard deviation of a trial, or the geometric mean of those of several integrands.
	Error Number `json:"error"`
	// Out says why it could not win, if it could not: a warning's code, or some words.
	Out string `json:"out,omitempty"`
}
