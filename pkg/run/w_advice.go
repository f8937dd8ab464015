package run

import "github.com/mcrun/mcrun/pkg/results"

// The methods raise these themselves. They say how to do better, and cast no doubt.

var unbalancedN = kind{
	code: results.UnbalancedN, gravity: 13,
	one: "would do better with n a power of two", several: "would do better with n a power of two",
}

var largeResample = kind{
	code: results.LargeResample, gravity: 14,
	one: "resamples too large a share of its draws", several: "resample too large a share of their draws",
}
