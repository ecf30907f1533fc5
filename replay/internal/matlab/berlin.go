package matlab

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/arrays"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// isBerlin matches BCI Competitions III 4a and IV 1, which have cnt, mrk and nfo,
// and the BBCI toolbox, in which cnt is a struct.
func isBerlin(s *scope) bool {
	return s.Has("cnt") && (s.Field("nfo").Has("clab") || s.Field("cnt").Has("x", "clab"))
}

func readBerlin(rec *raw.Recording, s *scope, o raw.Options) error {
	rec.Format = "MAT (Berlin)"
	signal, info, marks := s.Field("cnt"), s.Field("nfo"), s.Field("mrk")
	if signal.Class == matfile.Struct {
		signal, info = signal.Field("x"), signal
	}
	names, rate := info.Field("clab").Texts(), firstRate(o, info.Field("fs"), marks.Field("fs"))
	records, count, err := matrix(signal, "cnt", len(names))
	if err != nil {
		return err
	}
	for i := 0; signal.Class == matfile.Int16 && i < len(names); i++ {
		records.Columns[i].Gain = 0.1 // as the competitions' descriptions say
	}
	setSignal(rec, records, names, "µV", rate, count)

	onsets := marks.Field("pos").Floats()
	for i, position := range onsets {
		onsets[i] = raw.Seconds(position-1, firstRate(raw.Options{Rate: rate}, marks.Field("fs")))
	}
	if onsets == nil { // the newer toolbox has milliseconds, and its first sample at 1 / rate
		onsets = marks.Field("time").Floats()
		for i, ms := range onsets {
			onsets[i] = ms/1000 - raw.Seconds(1, rate)
		}
	}
	y := marks.Field("y")
	if slices.ContainsFunc(y.Floats(), math.IsNaN) {
		if y, err = trueLabels(rec, y, s.file, o.Labels); err != nil {
			return err
		}
	}
	labels, err := berlinLabels(y, len(onsets), marks.Field("className").Texts(), s.Field("nfo").Field("classes").Texts())
	for i, label := range labels {
		rec.AddEvent(onsets[i], label)
	}
	return err
}

// withheld is the label of a cue whose class is not given.
const withheld = "withheld"

// berlinLabels takes y as numbers from 1, as −1 and 1, or as one row for each class.
// Competition III names its classes in mrk, and Competition IV in nfo.
func berlinLabels(y matfile.Value, n int, inMarks, inInfo []string) ([]string, error) {
	values, classes := y.Floats(), inMarks
	if classes == nil {
		classes = inInfo
	}
	if n == 0 || values == nil {
		return slices.Repeat([]string{withheld}, n), nil
	}
	var labels []string
	for _, v := range values {
		labels = append(labels, raw.Code(v))
	}
	place := func(v float64) float64 { return v - 1 }
	switch {
	case len(values) != n && y.Dims[len(y.Dims)-1] == n:
		labels, place = arrays.OneHot(labels, n, len(values)/n, 1), func(v float64) float64 { return v }
	case slices.Contains(values, -1) || inMarks == nil && !slices.ContainsFunc(values, func(v float64) bool { return v == 0 || v > 1 }):
		place = func(v float64) float64 { return (v + 1) / 2 }
	case slices.Contains(values, 0): // codes, which do not count the classes
		classes = nil
	}
	if len(labels) != n {
		return nil, fmt.Errorf("mrk.y, of the size %v, does not give one class to each of the %d markers; correct it", y.Dims, n)
	}
	for i, label := range labels {
		v, err := strconv.ParseFloat(label, 64)
		if k := place(v); err != nil {
			labels[i] = withheld
		} else if k >= 0 && k < float64(len(classes)) && k == math.Trunc(k) {
			labels[i] = classes[int(k)]
		}
	}
	return labels, nil
}

// trueLabels returns true_y from the file that Competition III published later:
// true_labels_aa.mat for data_set_IVa_aa.mat. Without that file it returns y.
func trueLabels(rec *raw.Recording, y matfile.Value, path, given string) (matfile.Value, error) {
	stem := raw.Stem(path)
	name := "true_labels_" + stem[strings.LastIndex(stem, "_")+1:] + ".mat"
	if info, err := os.Stat(given); err == nil && info.IsDir() {
		given = filepath.Join(given, name)
	}
	file := cmp.Or(given, raw.Beside(path, name))
	if file == "" {
		rec.Warnf("the classes of some cues are withheld; put %s beside it, or give --labels", name)
		return y, nil
	}
	src, err := rec.Open(file)
	var variables matfile.Value
	if err == nil {
		variables, err = matfile.Read(rec, src)
	}
	if err != nil {
		return y, fmt.Errorf("labels %s: %w", file, err)
	}
	all := variables.Field("true_y")
	if !slices.EqualFunc(y.Floats(), all.Floats(), func(known, full float64) bool { return math.IsNaN(known) || known == full }) {
		return y, option.Errorf("%s has no true_y that agrees with this recording's cues; give %v its own", file, option.Name("labels"))
	}
	return all, nil
}
