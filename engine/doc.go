// Package engine decides trials.
//
// A Pipeline is the short way in for another program: samples and cues go in,
// and decisions come out. An Engine adds what the dashboard needs (pacing,
// commands, rewinding, scores and a log), and a Stream plays a recording under
// many settings. All three share one decision loop, and give the same decisions.
//
// In an Engine one goroutine, the caller of Run, owns all state. A run's
// predictions are a pure function of its model, its input, its first Settings and
// the changes made to them at each trial; speed, pauses and who is watching play
// no part. Labels are used to thin a playlist and to score, and never reach an adapter.
package engine
