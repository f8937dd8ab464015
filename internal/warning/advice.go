package warning

import (
	"github.com/mcrun/mcrun/pkg/results"
)

// The methods raise these themselves. They say how to do better, and cast no doubt.

var unbalancedN = Kind{
	Code: results.UnbalancedN, gravity: 13,
	One: "would do better with n a power of two", Several: "would do better with n a power of two",
}

var largeResample = Kind{
	Code: results.LargeResample, gravity: 14,
	One: "resamples too large a share of its draws", Several: "resample too large a share of their draws",
}
