// Package results is the stored form of a finished experiment: the types behind
// results.json, trials.csv and timing.json, and the reading and writing of a result folder.
// Later versions add fields, so build these types with field names.
package results

import "slices"

// Results is everything that a run found, and all that the renderers see.
// Apart from Timing, it depends only on the experiment and the seed.
type Results struct {
	// Format is the version of the stored layout.
	Format int `json:"format"`
	// Numerics is raised whenever the same file and seed would give other bits.
	Numerics     int           `json:"numerics"`
	Experiment   Experiment    `json:"experiment"`
	Rows         []Row         `json:"rows"`
	Rates        []Rate        `json:"rates"`
	Histograms   []Histogram   `json:"histograms"`
	Expectations []Expectation `json:"expectations"`

	// Source is the experiment file, byte for byte.
	Source []byte `json:"-"`
	// Timing is nil if nothing that depends on the clock is to be shown or stored.
	Timing *Timing `json:"-"`
}

// Experiment describes what was run, with any overrides applied.
type Experiment struct {
	Title       string `json:"title"`
	Author      string `json:"author,omitempty"`
	Course      string `json:"course,omitempty"`
	Date        string `json:"date,omitempty"`
	Description string `json:"description,omitempty"`
	Discussion  string `json:"discussion,omitempty"`

	Seed int64 `json:"seed"`
	// SHA256 is the digest of the experiment file, in hexadecimal.
	SHA256 string `json:"sha256"`
	// Overrides are the command-line flags that changed the file's settings, one word each.
	Overrides  []string `json:"overrides,omitempty"`
	N          []int64  `json:"n"`
	Replicates int      `json:"replicates"`
	Level      float64  `json:"level"`
	Baseline   string   `json:"baseline"`
	// Sweep has the names whose values make a grid. The last varies fastest.
	Sweep []Axis `json:"sweep,omitempty"`
	// Tolerance, if set, stops each trial once it is met, and N is then the cap.
	Tolerance *Accuracy `json:"tolerance,omitempty"`
	// Accuracy is the one that the rows' Needed is for. Without it or a tolerance, that is a relative 0.001.
	Accuracy *Accuracy `json:"accuracy,omitempty"`
	// Alpha is the chance that any expectation fails although all are true.
	Alpha float64 `json:"alpha"`

	Params     []Definition `json:"params,omitempty"`
	Target     []Definition `json:"target"`
	Factors    []Definition `json:"factors,omitempty"`
	Let        []Definition `json:"let,omitempty"`
	Proposal   []Definition `json:"proposal,omitempty"`
	Integrands []Integrand  `json:"integrands"`
	Methods    []Method     `json:"methods"`
	Data       []DataFile   `json:"data,omitempty"`
	// Notes tell of choices that mcrun made in reading the file, such as the range in which it found a density's mass.
	Notes []string `json:"notes,omitempty"`
}

// DataFile is a file that the experiment reads.
type DataFile struct {
	// Path is as the experiment writes it, and Stored is that of the copy in the result folder.
	Path    string `json:"path"`
	Stored  string `json:"stored"`
	SHA256  string `json:"sha256"`
	Content []byte `json:"-"`
}

// Definition is a name with the text that defines it.
type Definition struct {
	Name    string `json:"name"`
	Formula string `json:"formula"`
}

// Integrand is a quantity to estimate.
type Integrand struct {
	Name    string `json:"name"`
	Formula string `json:"formula"`
	// Exact is undefined if it varies over a sweep. The rows have their own.
	Exact Number `json:"exact"`
}

// Method is a way to estimate it.
type Method struct {
	Name    string       `json:"name"`
	Kinds   []string     `json:"kinds"`
	Options []Definition `json:"options,omitempty"`
	// Deterministic says that nothing in it is random. It has one trial, and an error but no variance.
	Deterministic bool `json:"deterministic,omitempty"`
}

// Key identifies a row.
type Key struct {
	Method    string `json:"method"`
	Integrand string `json:"integrand"`
	N         int64  `json:"n"`
	// Params holds the swept values of the row.
	Params map[string]float64 `json:"params"`
}

// Row summarizes the trials of one method, for one integrand at one budget and one point of a sweep.
type Row struct {
	Key
	Replicates int `json:"replicates"`
	// Deterministic says that the method is not random.
	Deterministic bool `json:"deterministic,omitempty"`
	// Evaluations is the mean number that a trial spent.
	Evaluations Number `json:"evaluations"`
	// Estimate is the mean of the trials.
	Estimate Number `json:"estimate"`
	// StdError is that of Estimate: across the trials, or the trial's own if there is one trial.
	StdError Number    `json:"std_error"`
	Interval *Interval `json:"interval"`
	// Variance is that of one trial's estimate, across the trials.
	Variance Number `json:"variance"`
	// SD is its root, which survives where the variance underflows.
	SD Number `json:"sd"`
	// MeanStdError is the root mean square of the trials' own standard errors.
	MeanStdError Number `json:"mean_std_error"`

	Exact Number `json:"exact"`
	Bias  Number `json:"bias"`
	RMSE  Number `json:"rmse"`
	// Coverage is the share of trials whose own interval holds Exact.
	Coverage Number `json:"coverage"`
	MCSE     MCSE   `json:"mcse"`

	// VarianceRatio is the baseline's variance over this row's: above 1 is better.
	VarianceRatio *Ratio `json:"variance_ratio"`
	// PooledVarianceRatio is the same from the trials' own standard errors, and far tighter.
	PooledVarianceRatio Number `json:"pooled_variance_ratio"`
	// Needed is set on the rows of the largest n.
	Needed *Needed `json:"needed,omitempty"`

	Details  Details   `json:"details"`
	Warnings []Warning `json:"warnings"`
	// Error says why the method failed, and is nil if it did not.
	Error *string `json:"error"`

	// Trials are stored in trials.csv.
	Trials []Trial `json:"-"`
	// Figures is stored in figure-data.json.
	Figures FigureData `json:"-"`
}

// FigureData is what a row's figures show beyond its summaries and trials.
type FigureData struct {
	// Running is the estimate as evaluations accumulate.
	Running []Step `json:"running"`
	// Placement is set for plain sampling and for the methods with a proposal, if there are any.
	Placement *Placement `json:"placement,omitempty"`
	// Method is set on a method's row for the first integrand at the largest n.
	Method MethodFigure `json:"own,omitzero"`
}

// Placement shows where a method's draws of one variable fall, from a separate sample.
type Placement struct {
	Variable string `json:"variable"`
	// Low and High are the ends of a range of equal bins, which all methods share.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Draws is each bin's share of the draws, and Contribution its share of Σ|weight × integrand|.
	// If the weights are self-normalized, the integrand's mean is subtracted first.
	Draws        []float64 `json:"draws"`
	Contribution []float64 `json:"contribution"`
	// Useful is the share of the draws that count: the effective sample size of |weight × integrand| over their number.
	Useful float64 `json:"useful"`
}

// Interval is a confidence interval at the experiment's level.
type Interval struct {
	Low  Number `json:"low"`
	High Number `json:"high"`
}

// MCSE holds the Monte Carlo standard errors of a row's summaries.
type MCSE struct {
	Bias     Number `json:"bias"`
	Variance Number `json:"variance"`
	RMSE     Number `json:"rmse"`
	Coverage Number `json:"coverage"`

	Evaluations         Number `json:"evaluations"`
	SD                  Number `json:"sd"`
	MeanStdError        Number `json:"mean_std_error"`
	VarianceRatio       Number `json:"variance_ratio"`
	PooledVarianceRatio Number `json:"pooled_variance_ratio"`
	// Details has those of the details that vary from one run to the next.
	Details Details `json:"details"`
}

// Ratio compares a method with the baseline.
type Ratio struct {
	Value Number `json:"value"`
	Interval
	Basis Basis `json:"basis"`
}

// Basis says where a ratio's baseline variance comes from.
type Basis string

// The bases.
const (
	// BasisReplicates is the spread of the baseline's trials.
	BasisReplicates Basis = "replicates"
	// BasisWeights is another method's draws, usually an importance sampler's, for an event that the baseline too seldom meets.
	BasisWeights Basis = "weights"
	// BasisOwnErrors is the trials' own standard errors, in a comparison of two runs.
	BasisOwnErrors Basis = "own-errors"
)

// Details holds the figures that only some methods have, as means over the trials.
type Details struct {
	// ESS is the effective sample size: (Σw)²/Σw² for weights, and for a chain the number of independent draws with the same error.
	ESS Number `json:"ess,omitzero"`
	// ParetoK is the shape of the tail of the summands, pooled over the trials. From ½ up their variance is infinite.
	ParetoK                Number `json:"pareto_k,omitzero"`
	NormalizingConstant    Number `json:"normalizing_constant,omitzero"`
	LogNormalizingConstant Number `json:"log_normalizing_constant,omitzero"`
	// NormalizingConstantError is the relative standard error of the constant, and so the absolute one of its log.
	NormalizingConstantError Number `json:"normalizing_constant_relative_error,omitzero"`
	// Coefficients are those of the controls.
	Coefficients []Number `json:"coefficients,omitempty"`
	// Allocation counts the evaluations in each stratum, the pilot aside, if there are at most 100 strata.
	Allocation []Number `json:"allocation,omitempty"`
	// Tuned holds the proposal's parameters after the pilot. Those of a vector are called mu[1], mu[2] and so on.
	Tuned map[string]Number `json:"tuned,omitempty"`

	// AcceptanceRate is the share of proposals that rejection sampling accepts, or that a chain does after its burn-in.
	AcceptanceRate Number `json:"acceptance_rate,omitzero"`
	// Bound is K in target ≤ K·proposal. LogBound survives where it underflows.
	Bound    Number `json:"bound,omitzero"`
	LogBound Number `json:"log_bound,omitzero"`
	// Resample is the size of a resample, and Distinct the number of different draws in it.
	Resample Number `json:"resample,omitzero"`
	Distinct Number `json:"distinct,omitzero"`
	// RHat is the greatest split R-hat, across the trials, of the integrand and the first components of the state.
	RHat Number `json:"r_hat,omitzero"`
	// Step holds a random walk's standard deviation in those components, after any adaptation.
	Step map[string]Number `json:"step,omitempty"`
	// Nodes counts those of a quadrature rule along each dimension.
	Nodes       Number       `json:"nodes,omitzero"`
	Discrepancy *Discrepancy `json:"discrepancy,omitempty"`
}

// Discrepancy says how unevenly a small set of a method's points covers the unit cube, on average over a few randomizations.
type Discrepancy struct {
	// Kind is "star" in one or two dimensions, and "L2-star" in more.
	Kind       string `json:"kind"`
	Points     int    `json:"points"`
	Dimensions int    `json:"dimensions"`
	Value      Number `json:"value"`
	// Random is the same for as many independent uniform points.
	Random Number `json:"random"`
}

// Warning is a reason to doubt a row, with what to do about it.
type Warning struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

// Code identifies a kind of warning.
type Code string

// The codes.
const (
	NoHits       Code = "no-hits"
	FewHits      Code = "few-hits"
	ZeroVariance Code = "zero-variance"
	LowESS       Code = "low-ess"
	Biased       Code = "biased"
	Underflow    Code = "underflow"

	HeavyTail     Code = "heavy-tail"
	Support       Code = "support"
	UnderCoverage Code = "under-coverage"
	ControlMean   Code = "control-mean"

	UnbalancedN   Code = "unbalanced-n"
	NotConverged  Code = "not-converged"
	LargeResample Code = "large-resample"
)

// Warns reports whether the row has a warning with that code.
func (r *Row) Warns(code Code) bool {
	for _, warning := range r.Warnings {
		if warning.Code == code {
			return true
		}
	}
	return false
}

// Sound reports whether the row has an estimate and a standard error with no
// doubt on them. A warning that only says how to do better casts none, nor does one about the intervals of single trials.
func (r *Row) Sound() bool {
	return r.StdError.Known() && !slices.ContainsFunc(r.Warnings, func(w Warning) bool {
		return w.Code != ZeroVariance && w.Code != UnbalancedN && w.Code != LargeResample && w.Code != UnderCoverage
	})
}

// Trial is one replicate.
type Trial struct {
	Estimate    Number
	StdError    Number
	Evaluations int64
}

// Step is the estimate after some evaluations: within the first trial, and then over whole trials.
type Step struct {
	Evaluations int64  `json:"evaluations"`
	Estimate    Number `json:"estimate"`
	Interval
}

// Timing holds what depends on the clock.
type Timing struct {
	Workers int `json:"workers"`
	// Seconds is how long the whole run took.
	Seconds float64 `json:"seconds"`
	// Rows has the order of Results.Rows.
	Rows []RowTiming `json:"rows"`
}

// RowTiming is the cost of one row.
type RowTiming struct {
	Key
	// CPUSeconds is the median over the trials of the time that workers spent on one.
	// Integrands share their trials, and so their time.
	CPUSeconds Number `json:"cpu_seconds"`
	// Efficiency is the baseline's variance × time over this row's: above 1 is better.
	Efficiency *Ratio `json:"efficiency"`
	// NeededSeconds is the time of a trial with the row's Needed.N evaluations.
	NeededSeconds Number `json:"needed_seconds"`
}
