package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/progress"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/lsl"
)

// optionalName declares a flag that may stand alone or be given as --flag=NAME.
func optionalName(cmd *cobra.Command, dst *string, flag, alone, usage string) {
	cmd.Flags().StringVar(dst, flag, "", usage)
	cmd.Flags().Lookup(flag).NoOptDefVal = alone
}

// lslScope returns the lab's LSL settings, as the flags widen them.
func lslScope(cmd *cobra.Command, hosts []string, lan bool) (lsl.Scope, error) {
	scope, warnings, err := lsl.Configured(cmd.Context())
	for _, w := range warnings {
		warn(cmd, w)
	}
	scope.Hosts, scope.LAN = hosts, lan
	return scope, err
}

// publish opens the outlets of --outlet, if it is asked for. A sample of the
// first is a decision, as a class index from 0, and then each class's probability.
// With --feedback a second, regular one has the probabilities alone.
func (r *run) publish(cmd *cobra.Command) (closeOutlets func(), err error) {
	name, classes := r.origin.Outlet, r.config.Model.Classes
	if name == "" {
		return func() {}, nil
	}
	if r.scope.Session == "" { // a replay has not read it yet
		if r.scope, err = lslScope(cmd, nil, r.origin.LAN); err != nil {
			return nil, err
		}
	}
	var probabilities []lsl.Channel
	for _, class := range classes {
		probabilities = append(probabilities, lsl.Channel{Label: class, Unit: "probability"})
	}
	decisions, err := r.scope.NewOutlet(lsl.Info{
		Name: name, Type: lsl.DecisionType, Format: "double64", SourceID: name + "-decisions",
		Channels: append([]lsl.Channel{{Label: "decision"}}, probabilities...), Simulated: r.config.Input.Simulated,
	})
	if err != nil {
		return nil, err
	}
	var feedback *lsl.Outlet
	closeOutlets = decisions.Close
	if r.config.Feedback {
		if feedback, err = r.scope.NewOutlet(lsl.Info{
			Name: name + "-feedback", Type: lsl.FeedbackType, Format: "double64", SourceID: name + "-feedback",
			Rate: engine.FeedbackRate, Channels: probabilities, Simulated: r.config.Input.Simulated,
		}); err != nil {
			decisions.Close()
			return nil, err
		}
		closeOutlets = func() { decisions.Close(); feedback.Close() }
	}
	r.tap = func(event engine.Event) {
		switch e := event.(type) {
		case engine.Trial:
			decision := float64(slices.Index(classes, e.Prediction))
			decisions.Push(lsl.Sample{Stamp: lsl.Now(), Values: append([]float64{decision}, e.Probabilities...)})
		case engine.Feedback:
			feedback.Push(lsl.Sample{Stamp: lsl.Now(), Values: e.Probabilities})
		}
	}
	return closeOutlets, nil
}

// rehearse publishes recordings for `ospdim live`, or any LSL program, to take.
func (f *replayFlags) rehearse(cmd *cobra.Command, paths []string) error {
	unused := []string{"log", "resume", "outlet", "feedback", engine.BiasReset}
	for _, s := range engine.Table() {
		unused = append(unused, s.Name)
	}
	if i := slices.IndexFunc(unused, cmd.Flags().Changed); i >= 0 {
		return usagef("--%s has no part in --outlet-eeg, which sends the recording as it is and decodes nothing", unused[i])
	}
	speed, err := parseSpeed(f.speed, 1)
	if err != nil {
		return err
	}
	m, err := f.input.named()
	if err != nil {
		return err
	}
	inputs, closeInput, err := f.input.inputs(paths)
	if err != nil {
		return err
	}
	defer closeInput()
	sittings, err := f.input.cut(inputs, m)
	if err != nil {
		return err
	}
	for _, s := range sittings {
		for _, w := range s.Warnings() {
			warn(cmd, w)
		}
	}
	scope, err := lslScope(cmd, nil, f.lan)
	if err != nil {
		return err
	}
	rehearsal, err := scope.NewRehearsal(f.outletEEG, sittings)
	if err != nil {
		return err
	}
	defer rehearsal.Close()
	name := sittings[0].Name()
	if sittings[0].Simulated() {
		name += " (simulated)"
	}
	fmt.Fprintln(cmd.ErrOrStderr(), plain.Text(fmt.Sprintf("Publishing %s as the LSL stream %q. It starts when something connects, such as: ospdim live", name, f.outletEEG)))
	bar := progress.New(cmd.ErrOrStderr(), "Sending")
	defer bar.Done()
	if err = rehearsal.Play(cmd.Context(), replay.NewPacer(nil, speed), func(done float64) { bar.Set(done, name) }); cmd.Context().Err() != nil {
		return nil
	}
	return err
}
