package format

import (
	"strconv"

	"github.com/ospdim/ospdim/replay/internal/device"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sidecar"
)

// complete adds what holds for every format: what the device, the trigger
// channels and the files beside path say.
func complete(rec *raw.Recording, path string, table sidecar.Source, o raw.Options) error {
	rec.StartAtZero()
	device.Describe(rec, path, o.Columns > 0)
	if err := sidecar.Channels(rec, path); err != nil {
		return err
	}
	if err := device.FindLosses(rec); err != nil {
		return err
	}
	rec.NoteBad() // before other events replace the file's own
	if err := chooseEvents(rec, path, table, o.Markers); err != nil {
		return err
	}
	if len(rec.Events) > raw.MaxEvents {
		return raw.ErrEvents
	}
	rec.Times = nil
	rec.SortEvents()
	rec.NoteBad()
	return sidecar.Labels(rec, path, o.Labels)
}

// chooseEvents takes them from what markers names, or else from the table, the
// file's own, or the first trigger channel that has any.
func chooseEvents(rec *raw.Recording, path string, table sidecar.Source, markers string) error {
	channel := rec.Channel(markers)
	if n, err := strconv.Atoi(markers); err == nil && channel < 0 && !rec.Marked && n <= len(rec.Channels) {
		channel = n - 1
	}
	switch {
	case channel >= 0 && rec.Trials == nil:
		rec.Events = nil
		table.BadSpans(rec)
		return rec.AddTriggers(channel)
	case markers != "" && rec.Marked:
		table.BadSpans(rec)
		return nil
	case markers != "":
		rec.Warnf("--markers is ignored: no channel, column or file is called %q", markers)
	}
	if err := table.Events(rec, path); err != nil || len(rec.Events) > 0 {
		return err
	}
	return rec.FindTriggers()
}
