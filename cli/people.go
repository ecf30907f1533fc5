package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/tui"
)

// people returns those in the folder that a dashboard is asked to play, if it holds
// several. It looks through folders that only wrap another, as a download's often do.
func (r *run) people() []replay.Person {
	if !r.dashboard || r.logPath != "" || r.config.Past != nil || len(r.origin.Paths) != 1 {
		return nil
	}
	for dir := r.origin.Paths[0]; ; {
		people, several, _ := replay.People(dir) // what is no folder of people is played, or refused, as one person
		if several {
			r.origin.Paths = []string{dir}
			return people
		}
		if len(people) != 1 {
			return nil
		}
		dir = filepath.Join(dir, people[0].Name)
	}
}

// browse shows a list of people, and plays whomever is chosen from it.
func (f *runFlags) browse(cmd *cobra.Command, r *run, people []replay.Person) error {
	if err := r.origin.Check(); err != nil {
		return usageError{err}
	}
	screen, release := onHangUp(cmd.Context())
	defer release()
	ctx, stop := context.WithCancel(screen)
	defer stop()
	v := &visits{base: r, people: people, cohort: cohort.New(people), events: engine.NewMailbox(), wake: make(chan struct{}, 1)}

	var working sync.WaitGroup
	var failure error
	working.Go(func() {
		defer stop()
		m, err := r.origin.chooseForAll(ctx, people)
		if failure = cmp.Or(err, r.origin.check(m)); failure != nil {
			return
		}
		r.setModel(cmd, m)
		config := cohort.Config{Model: m, Input: r.origin.Options, Preprocessing: r.origin.spec(m).Preprocessing, Settings: r.config.Settings}
		if err := v.cohort.Start(config); err != nil {
			failure = usagef("--%w", err)
			return
		}
		closeOutlets, err := r.publish(cmd) // for all the visits, so that their readers stay connected
		if failure = err; err != nil {
			return
		}
		defer closeOutlets()
		working.Go(func() { v.cohort.Run(ctx) })
		v.serve(ctx)
	})
	dir := r.origin.Paths[0]
	whole, _ := filepath.Abs(dir)
	err := f.show(ctx, tui.Config{Events: v.events, Send: v.send, People: &tui.People{
		Name: filepath.Base(whole), Folder: dir, Cohort: v.cohort, Play: v.play, Repeat: r.evalCommand,
	}})
	stop()
	working.Wait()
	if isHangUp(err) || isHangUp(context.Cause(screen)) {
		return nil
	}
	if list := v.cohort.List(); list.Model != "" && failure == nil {
		r.printList(cmd, list)
	}
	if played := v.played; played != nil {
		fmt.Fprintln(cmd.OutOrStdout())
		played.print(cmd, played.run)
	}
	if errors.Is(failure, context.Canceled) {
		return err
	}
	return cmp.Or(failure, err)
}

// chooseForAll returns the model of --model, or else the built-in one that suits
// most of the first few people, so that one odd cap or flat channel does not decide.
func (f *inputFlags) chooseForAll(ctx context.Context, people []replay.Person) (*model.Model, error) {
	if f.Model != "" {
		return f.named()
	}
	const enough = 3
	var chosen []*model.Model
	var first error
	for _, p := range people {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if first = cmp.Or(first, p.Err); len(p.Sittings) == 0 {
			continue
		}
		var m *model.Model
		in, err := replay.Open(p.Sittings[0], f.Options)
		if err == nil {
			m, err = f.choose([]*replay.Input{in})
			in.Close()
		}
		if first = cmp.Or(first, err); err != nil {
			continue
		}
		if slices.ContainsFunc(chosen, func(other *model.Model) bool { return other.Name == m.Name }) {
			return m, nil
		}
		if chosen = append(chosen, m); len(chosen) == enough {
			break
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("none of the %d people can be played; the first: %w", len(people), first)
	}
	return slices.MinFunc(chosen, func(a, b *model.Model) int { return a.ChannelCount() - b.ChannelCount() }), nil
}
