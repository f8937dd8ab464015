package dialect

// kinds maps what others call a method to its kind here.
var kinds = table(map[string]string{
	"crude naive simple mc montecarlo standard direct": "plain",
	"latin latinhypercube latinhypercubesampling":      "lhs",
	"qmc quasimontecarlo":                              "sobol",
	"vandercorput":                                     "halton",
	"is":                                               "importance",
	"snis":                                             "self-normalized",
	"cv":                                               "control",
	"conditioning raoblackwell":                        "conditional",
	"acceptreject acceptancerejection":                 "rejection",
	"resampling samplingimportanceresampling": "sir",
	"mh mcmc hastings randomwalk":             "metropolis",
	"hamiltonian hybrid":                      "hmc",
	"stan nouturn":                            "nuts",
	"pmc":                                     "adaptive",
	"subsetsimulation splitting":              "subset",
	"automatic best":                          "auto",
	"tempering annealing":                     "smc",
	"mwg metropoliswithingibbs heatbath":      "gibbs",
	"particlefilter particle pf sequential bootstrapfilter": "smc",
	"midpoint riemann": "rectangle",
	"trapezium":        "trapezoid",
	"legendre":         "gauss",
})

// Kind returns the kind of method that is known by another name, or "".
func Kind(name string) string { return kinds[key(name)] }
