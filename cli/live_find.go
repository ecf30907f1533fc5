package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/lsl"
	"github.com/ospdim/ospdim/tui"
)

// A wait for a stream is explained after this long, unless it is nearly over by then.
const silentSearch = 4 * time.Second

// find waits for the streams, and on a terminal asks about those that are
// ambiguous. It returns the answers as flags too.
func (f *liveFlags) find(cmd *cobra.Command, r *run) (source *lsl.Source, chosen []option.Option, err error) {
	o := &r.origin.Options
	canAsk := r.dashboard && term.IsTerminal(int(os.Stdin.Fd()))
	for {
		var several *lsl.AmbiguousError
		source, err = f.await(cmd, r)
		var question string
		var answers []string
		switch {
		case !canAsk:
		case errors.As(err, &several):
			question = map[string]string{"stream": "Which stream is the EEG?", "markers": "Which stream has the markers?"}[several.Option]
		case err == nil && !source.Cued():
			several, question = triggerLines(source), "Which stream has the markers?"
		}
		if several == nil {
			if err == nil && !source.Cued() {
				warnOfTriggerLines(cmd, source)
			}
			return source, chosen, err
		}
		for _, s := range several.Streams {
			answers = append(answers, fmt.Sprintf("%s, source id %q", s, s.SourceID))
		}
		if err == nil {
			answers = append(answers, "none of these: decode sliding windows until a marker stream appears")
		}
		look, _ := f.look() // begin has checked it
		i, noChoice := tui.Choose(cmd.Context(), look, question, answers)
		if noChoice != nil {
			return nil, nil, several
		} else if i == len(several.Streams) {
			return source, chosen, nil
		}
		if chosen = append(chosen, option.Try(several.Option, several.Values[i])); several.Option == "stream" {
			o.Stream = several.Values[i]
		} else {
			o.Markers = several.Values[i]
		}
	}
}

// triggerLines returns the choice among the one-channel streams of the EEG's own type or rate, or nil.
func triggerLines(source *lsl.Source) *lsl.AmbiguousError {
	several := &lsl.AmbiguousError{Option: "markers"}
	for _, s := range source.Unused {
		if strings.EqualFold(s.Type, source.Signal.Type) || s.Rate == source.Signal.Rate {
			several.Streams, several.Values = append(several.Streams, s), append(several.Values, s.Name)
		}
	}
	if several.Streams == nil {
		return nil
	}
	return several
}

// warnOfTriggerLines gives the flag for a choice that cannot be asked.
func warnOfTriggerLines(cmd *cobra.Command, source *lsl.Source) {
	if lines := triggerLines(source); lines != nil {
		name := lines.Values[0]
		warn(cmd, fmt.Sprintf("sliding windows are decoded; if %.40q holds the markers, give %s", name, option.Flag(option.Try("markers", name))))
	}
}

// await looks for the streams for as long as --wait allows, and says what it is waiting for.
func (f *liveFlags) await(cmd *cobra.Command, r *run) (*lsl.Source, error) {
	var said []string
	for start, wait := time.Now(), time.Duration(f.wait*float64(time.Second)); ; {
		source, err := lsl.Find(cmd.Context(), r.scope, r.origin.Options, 0)
		if err != nil && cmd.Context().Err() != nil {
			return nil, errors.New("stopped while waiting for a stream")
		}
		if !errors.Is(err, lsl.ErrNotFound) || time.Since(start) > wait {
			return source, err
		}
		if why := withFlags(err); time.Since(start) > silentSearch && wait > 2*silentSearch && !slices.Contains(said, why) {
			said = append(said[max(len(said)-3, 0):], why)
			sayWaiting(cmd, why)
		}
	}
}

func sayWaiting(cmd *cobra.Command, why string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "waiting:", plain.Text(why))
}

// sayNextTime prints the flags that spare the user the questions of this run.
func sayNextTime(cmd *cobra.Command, chosen []option.Option) {
	var flags []string
	for _, o := range chosen {
		flags = append(flags, option.Flag(o))
	}
	if flags != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), plain.Text("Next time, give: "+strings.Join(flags, " ")))
	}
}
