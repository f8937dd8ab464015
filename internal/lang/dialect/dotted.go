package dialect

import (
	"slices"
	"strings"
)

// otherLibrary is one that has no translations. Only its elementary functions are known to be ours.
var otherLibrary = library{alike: strings.Fields(elementary)}

// modules lists the names under which libraries are imported. A name that may be either of two has both.
var modules = []struct {
	names     string
	libraries []library
}{
	{"np numpy jnp", []library{numpy}},
	{"np.random numpy.random npr rng", []library{numpyRandom}},
	{"random", []library{pythonRandom, numpyRandom}},
	{"np.linalg numpy.linalg jnp.linalg", []library{numpyLinalg}},
	{"scipy.linalg sp.linalg", []library{scipyLinalg}},
	{"linalg", []library{numpyLinalg, scipyLinalg}},
	{"scipy.stats sp.stats stats st ss", []library{scipyStats}},
	{"scipy.special sp.special special", []library{scipySpecial}},
	{"scipy.integrate sp.integrate integrate", []library{scipyIntegrate}},
	{"scipy.optimize sp.optimize optimize", []library{scipyOptimize}},
	{"math", []library{pythonMath}},
	{"statistics", []library{pythonStatistics}},
	{"scipy sp torch tf", []library{otherLibrary}},
}

// Dotted returns the remedy for a name such as np.exp.
func Dotted(name string) string {
	dot := strings.LastIndex(name, ".")
	last := name[dot+1:]
	if slices.Contains([]string{"csv", "tsv", "txt", "xlsx"}, strings.ToLower(last)) {
		return `data are read under [params], as in y = { csv = "` + name + `", column = "y" }`
	}
	if slices.Contains([]string{"seed", "default_rng", "RandomState"}, last) {
		return seedIsAKey
	}
	if remedy := rDottedWords[name]; remedy != "" {
		return remedy
	}

	// The longest module comes first, so that np.random.power is not taken for np.power.
	for end := dot; end > 0; end = strings.LastIndex(name[:end], ".") {
		libraries := imported(name[:end])
		if libraries != nil {
			return inModule(name[:end], name[end+1:], libraries)
		}
	}

	// R's which.max, or SciPy's norm.cdf after "from scipy.stats import norm".
	remedy := advise(find(name, rLanguage, scipyStats))
	if remedy != "" {
		return remedy
	}
	// A spreadsheet's NORM.S.DIST.
	usage := commonFunctions[key(strings.ReplaceAll(name, ".", ""))]
	if usage != "" {
		return "write " + usage
	}
	return nameOrMethod(name)
}

// imported returns the libraries that a module's name may stand for.
func imported(module string) []library {
	for _, m := range modules {
		if slices.Contains(strings.Fields(m.names), strings.ToLower(module)) {
			return m.libraries
		}
	}
	return nil
}

// inModule returns the remedy for a name in a known module. It never advises a name only because mcrun has it built
// in, since the module's may mean something else.
func inModule(module, name string, libraries []library) string {
	remedy := advise(find(name, libraries...))
	if remedy != "" {
		return remedy
	}
	if slices.Contains(libraries[0].alike, name) {
		return "write " + name + " alone, without " + module + "."
	}

	// A method that has no counterpart, as in stats.norm.mean, still shows how its law is written.
	law, _, _ := strings.Cut(name, ".")
	if remedy := advise(find(law, libraries...)); remedy != "" {
		return "mcrun has no such method; for what it belongs to, " + remedy
	}
	return "see mcrun list functions and mcrun list laws; a name there may mean something else than in " + module
}

// nameOrMethod is for what may be a variable of R, as x.max, or a method of an array or of a generator.
func nameOrMethod(name string) string {
	parts := strings.Split(name, ".")
	method := parts[len(parts)-1]
	receiver := parts[len(parts)-2]
	asName := "write " + strings.Join(parts, "_") + " for a name"

	if method == "T" { // and T(m) would be Student's law
		method = "transpose"
	}
	remedy := advise(find(method, numpy, numpyRandom))
	if remedy != "" {
		return asName + "; otherwise, " + remedy
	}
	usage := commonFunctions[key(method)]
	if usage != "" && len(method) > 1 {
		return asName + "; otherwise, write " + usage
	}
	return withDifference(asName+", or "+method+"("+receiver+") for a function", method)
}
