package results

// Chart is a figure as data: what to draw, and the words that go with it.
type Chart struct {
	// Name starts the name of its file.
	Name    string  `json:"name"`
	Title   string  `json:"title"`
	Caption string  `json:"caption"`
	Panels  []Panel `json:"panels"`
	// IsStacked gives each panel the whole width, and so more room for its legend.
	IsStacked bool `json:"stacked,omitempty"`
}

// Panel is a pair of axes, with their titles.
type Panel struct {
	Title  string  `json:"title,omitempty"`
	X      string  `json:"x"`
	Y      string  `json:"y"`
	LogX   bool    `json:"log_x,omitempty"`
	LogY   bool    `json:"log_y,omitempty"`
	Layers []Layer `json:"layers"`
	// HasZeroLine asks for a line at y = 0.
	HasZeroLine bool `json:"zero_line,omitempty"`
	// Aspect, unless it is 0, is the length of a unit of y over that of a unit of x.
	Aspect float64 `json:"aspect,omitempty"`
	// HeatMap, if not nil, lies under the layers. ColourBar explains its colours, and the layers' Shades.
	HeatMap   *HeatMap  `json:"heat_map,omitempty"`
	ColourBar ColourBar `json:"colour_bar,omitzero"`
}

// HeatMap is a grid of cells, each coloured by its value.
type HeatMap struct {
	// XEdges and YEdges are finite and ascend. Each has one more than there are cells that way.
	XEdges []float64 `json:"x_edges"`
	YEdges []float64 `json:"y_edges"`
	// Values[i][j] is the cell from YEdges[i] to YEdges[i+1], and from XEdges[j] to XEdges[j+1].
	// An undefined one is left blank.
	Values [][]Number `json:"values"`
	// IsMatrix says that the axes count columns and rows, and that the first row is on top.
	IsMatrix bool `json:"is_matrix,omitempty"`
}

// ColourBar is the axis of the numbers that a panel shows as colours.
type ColourBar struct {
	Title string `json:"title"`
	Log   bool   `json:"log,omitempty"`
	// Covers has further values that it must reach, such as 0 for a density, or the ends that several panels share.
	Covers []float64 `json:"covers,omitempty"`
}

// Layer is some lines or points that belong together.
type Layer struct {
	// Name is for the legend, and may be empty.
	Name  string    `json:"name,omitempty"`
	Style Style     `json:"style"`
	Lines [][]Point `json:"lines"`
	// Band has the intervals of estimates, and Doubted the points of those with a warning.
	Band    []Span  `json:"band,omitempty"`
	Doubted []Point `json:"doubted,omitempty"`
	// Zeros has the other points at y = 0 that a logarithmic axis shows on its lower edge.
	Zeros []Point `json:"zeros,omitempty"`
	// Shades, if not nil, has a number for each line, which gives it its colour.
	Shades []float64 `json:"shades,omitempty"`
	// Colour, unless it is 0, is the number of its colour, from 1. That of a method is the method's own number.
	// Otherwise the layers take the colours in turn.
	Colour int `json:"colour,omitempty"`
	// Timed stands in for the lines of a layer that depends on the clock.
	Timed *TimedLine `json:"timed,omitempty"`
}

// TimedLine says where in the Timing a line's values are. It does not hold them, since all else that is stored depends
// only on the experiment and the seed.
type TimedLine struct {
	// Field is cpu_seconds or efficiency.
	Field  string       `json:"field"`
	Points []TimedPoint `json:"points"`
}

// TimedPoint is one point of a TimedLine. Row is an index of Timing.Rows.
type TimedPoint struct {
	X       float64 `json:"x"`
	Row     int     `json:"row"`
	Doubted bool    `json:"doubted,omitempty"`
}

// Span is an interval at one place along a line.
type Span struct {
	X    float64 `json:"x"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Style says how a layer is drawn.
type Style string

// The styles.
const (
	StyleLines  Style = "lines"
	StylePoints Style = "points"
	// StyleMarks is a line with its points, and StylePaths thin lines that may be many.
	StyleMarks Style = "marks"
	StylePaths Style = "paths"
	// StyleTrials stresses the first line, and draws the others in grey.
	StyleTrials Style = "trials"
	// StyleReference is dashed and black.
	StyleReference Style = "reference"
)

// Plot is a [[plot]] table.
type Plot struct {
	// Number counts the tables from 1.
	Number int `json:"number"`
	// Warnings are of the draws that it shows.
	Warnings []Warning `json:"warnings,omitempty"`
	// Error says why it has no chart, and is nil if it has.
	Error *string `json:"error"`
	Chart Chart   `json:"-"`
}
