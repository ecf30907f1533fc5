//go:build !unix

package main

import "time"

var started = time.Now()

// cpuTime is the wall clock here: Windows counts CPU time in steps too coarse for a turn.
func cpuTime() time.Duration { return time.Since(started) }
