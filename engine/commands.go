package engine

// A Command steers a running engine. One that cannot be followed is answered
// with a Refused event.
type Command interface{ command() }

type (
	// Set gives a setting of Table a value, written as on the command line.
	Set struct{ Name, Value string }
	// Nudge moves a setting of Table one step down (By = -1) or up (By = 1).
	Nudge struct {
		Name string
		By   int
	}
	// ResetBias returns every bias to I and clears its optimiser.
	ResetBias struct{}
	// Pause stops a replay, or lets a stopped one go on.
	Pause struct{}
	// Next plays flat out up to the next decision.
	Next struct{}
	// Speed moves the pace of a replay one step down (By = -1) or up (By = 1).
	Speed struct{ By int }
	// Rewind restores the exact state before trial To, and pauses. Settings
	// changed by command since then keep their new values, from To on.
	Rewind struct{ To int }
	// Back rewinds by a number of trials.
	Back struct{ By int }
	// Restart rewinds to the first trial and plays on.
	Restart struct{}
	// Sweep starts a what-if map over two settings that have keys, and keeps it
	// current as settings change. The zero Sweep stops it.
	Sweep struct{ Rows, Columns string }
	// Explore is the Sweep of learning rate against Over. An empty Over stops it.
	Explore struct{ Over string }
	// Stop ends the run, once the commands sent before it have been followed.
	Stop struct{}
	// Detach says that nobody is steering any more: the run plays to its end and finishes.
	Detach struct{}
)

func (Set) command()       {}
func (Nudge) command()     {}
func (ResetBias) command() {}
func (Pause) command()     {}
func (Next) command()      {}
func (Speed) command()     {}
func (Rewind) command()    {}
func (Back) command()      {}
func (Restart) command()   {}
func (Sweep) command()     {}
func (Stop) command()      {}
func (Explore) command()   {}
func (Detach) command()    {}
