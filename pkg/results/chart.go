package results

// Chart is a figure as data: what to draw, and the words that go with it.
type Chart struct {
	// Name starts the name of its file.
	Name    string  `json:"name"`
	Title   string  `json:"title"`
	Caption string  `json:"caption"`
	Panels  []Panel `json:"panels"`
}

// Panel is a pair of axes, with their titles.
type Panel struct {
	Title  string  `json:"title,omitempty"`
	X      string  `json:"x"`
	Y      string  `json:"y"`
	LogX   bool    `json:"log_x,omitempty"`
	LogY   bool    `json:"log_y,omitempty"`
	Layers []Layer `json:"layers"`
}

// Layer is some lines or points that belong together.
type Layer struct {
	// Name is for the legend, and may be empty.
	Name  string    `json:"name,omitempty"`
	Style Style     `json:"style"`
	Lines [][]Point `json:"lines"`
}

// Style says how a layer is drawn.
type Style string

// The styles.
const (
	StyleLines  Style = "lines"
	StylePoints Style = "points"
	// StyleTrials stresses the first line, and draws the others in grey.
	StyleTrials Style = "trials"
	// StyleReference is dashed and black.
	StyleReference Style = "reference"
)

// Plot is a [[plot]] table, at one point of a sweep unless it runs across them.
type Plot struct {
	// Number counts the tables from 1.
	Number int                `json:"number"`
	Params map[string]float64 `json:"params,omitempty"`
	// Warnings are of the draws that it shows.
	Warnings []Warning `json:"warnings,omitempty"`
	// Error says why it has no chart, and is nil if it has.
	Error *string `json:"error"`
	Chart Chart   `json:"-"`
}
