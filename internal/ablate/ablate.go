// Package ablate lets the benchmarks leave out a part of a method, to measure
// what it is worth. The program itself never does.
package ablate

import "sync/atomic"

// Smoothing makes each anchored adapter that is built while it is true leave out
// the term that favours the class of the recent trials.
var Smoothing atomic.Bool
