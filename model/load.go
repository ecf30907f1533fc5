package model

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay"
)

// Limits on a model file, which bound the work of a trial.
const (
	maxFileSize = 256 << 20
	maxDim      = 512
	maxClasses  = 256
	maxTaps     = 1024
	maxInputs   = 8192 // temporal filters × channels, and spatial filters
)

// Load reads a model file: what Save or numpy.savez writes, or the state_dict of
// a TSMNet from its authors' PyTorch code, as .npz or safetensors.
func Load(path string) (*Model, error) {
	data, err := readFile(path)
	if err != nil {
		var onPath *fs.PathError
		if errors.As(err, &onPath) {
			err = onPath.Err
		}
		return nil, fmt.Errorf("%s: cannot read the model: %w; give a file made by `ospdim train`", path, err)
	}
	m, err := Parse(path, data)
	if err == nil {
		m.Name = filepath.Base(path)
	}
	return m, err
}

func readFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not an ordinary file")
	case info.Size() > maxFileSize:
		return nil, fmt.Errorf("it is over %d MiB", maxFileSize>>20)
	}
	return os.ReadFile(path)
}

// Parse reads a model from the bytes of its file. Every shape and value is
// checked, so a model that loads can be used.
func Parse(name string, data []byte) (*Model, error) {
	m, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m.Name = name
	return m, nil
}

// open recognises a file by its content.
func open(data []byte) (arrays, error) {
	zipped := bytes.HasPrefix(data, []byte("PK"))
	switch {
	case isSafetensors(data):
		return parseSafetensors(data)
	case bytes.HasPrefix(data, []byte{0x80}), zipped && bytes.Contains(data[:min(len(data), 512)], []byte("data.pkl")):
		return nil, errors.New("this is a Python pickle, as torch.save writes, and pickles are never run; export it to .npz with the lines in docs/models.md")
	case !zipped:
		return nil, errors.New("not a model file, which is a NumPy .npz or safetensors; make one with `ospdim train`")
	}
	archive, err := npz.Parse(data)
	if err != nil {
		return nil, err
	}
	if !archive.Has("head_weight") && (archive.Has("X") || archive.Has("covs")) {
		return nil, errors.New("this file holds trials, not a model; make a model with `ospdim train`")
	}
	size := 0
	for _, key := range archive.Keys() {
		if header, _, err := archive.Stream(key); err == nil { // a fault matters only if the array is read
			if size += header.Len() * max(header.Width, 8); size > maxFileSize {
				return nil, fmt.Errorf("its arrays take over %d MiB, which no model needs; save only the model's", maxFileSize>>20)
			}
		}
	}
	return archive, nil
}

func parse(data []byte) (*Model, error) {
	file, err := open(data)
	if err != nil {
		return nil, err
	}
	r := &reader{arrays: file}
	version := float64(formatVersion)
	r.numbers("format_version", &version)
	if version > formatVersion {
		return nil, fmt.Errorf("model format %g is newer than this program reads (%d); update ospdim", version, formatVersion)
	}
	if version != 1 && version != formatVersion {
		r.failf("format_version is %g, which never existed", version)
	}
	m := new(Model)
	if prefix, ok := statePrefix(r); ok {
		m.readState(r, prefix)
	} else {
		m.readWeights(r)
	}
	m.readDescription(r)
	m.readAnchors(r)
	m.readNetwork(r)
	m.readPersonal(r)
	if r.err != nil {
		return nil, fmt.Errorf("%w; docs/models.md lists a model's arrays", r.err)
	}
	return m, nil
}

func (m *Model) readWeights(r *reader) {
	m.readHead(r, "head_weight", "head_bias")
	if r.err != nil {
		return
	}
	dim := m.Dim()
	m.Arch, m.Centre = Tangent, geometry.Identity(dim)
	if r.Has("centre") {
		m.Centre = r.spd("centre", dim, dim)
	}
	if slices.ContainsFunc([]string{"temporal", "spatial", "bimap", "channel_filter"}, r.Has) {
		temporal, t := r.matrix("temporal", anySize, anySize)
		spatial, s := r.matrix("spatial", anySize, t[0], anySize)
		var taps []float64
		if r.Has("channel_filter") {
			taps, _ = r.array("channel_filter", anySize)
			if dim -= s[2]; dim < 1 || len(taps) > maxTaps || floats.Norm(taps, 1) == 0 {
				r.failf("channel_filter needs 1 to %d taps, not all zero, and a head for more than the %d channels", maxTaps, s[2])
			}
		}
		bimap, _ := r.matrix("bimap", s[0], dim)
		if m.setFilters(r, temporal, spatial, bimap); r.err == nil && taps != nil {
			m.Filters = m.Filters.Widen(s[2], taps)
		}
	}
}

func (m *Model) readHead(r *reader, weight, bias string) {
	var shape []int
	m.HeadWeight, shape = r.matrix(weight, anySize, anySize)
	if dim := order(shape[1]); dim*(dim+1)/2 != shape[1] || dim < 2 || dim > maxDim {
		r.failf("%s has %d columns, which is not D(D+1)/2 for any D from 2 to %d", weight, shape[1], maxDim)
	}
	if shape[0] == 1 {
		r.failf("%s has one row and needs one per class (put a row of zeros above a two-class discriminant)", weight)
	}
	if shape[0] > maxClasses {
		r.failf("%s has %d rows, over the limit of %d classes", weight, shape[0], maxClasses)
	}
	m.HeadBias, _ = r.array(bias, shape[0])
}

func (m *Model) setFilters(r *reader, temporal, spatial, bimap *mat.Dense) {
	if r.err != nil {
		return
	}
	_, taps := temporal.Dims()
	if outputs, inputs := spatial.Dims(); taps > maxTaps || max(outputs, inputs) > maxInputs {
		r.failf("the filters pass the limit of %d taps, or of %d spatial inputs or outputs", maxTaps, maxInputs)
		return
	}
	m.Arch, m.Filters = TSMNet, NewFilters(temporal, spatial, bimap)
	if temporal.Norm(1) == 0 || m.Filters.fused.Norm(1) == 0 {
		r.failf("the filters are all zero")
	}
}

// readDescription reads what is not a weight.
func (m *Model) readDescription(r *reader) {
	if !r.need("classes") {
		return
	}
	if m.Classes = r.names("classes"); len(m.Classes) != len(m.HeadBias) {
		r.failf("classes has %d names and the head has %d rows", len(m.Classes), len(m.HeadBias))
	}
	for _, key := range []string{"ch_names", "channels"} { // the first is what a file of trials calls them
		if r.Has(key) {
			if m.Channels = r.names(key); len(m.Channels) != m.ChannelCount() {
				r.failf("%s has %d names and the weights take %d channels", key, len(m.Channels), m.ChannelCount())
			}
		}
	}
	m.Subjects = r.texts("subjects")
	m.Credit = strings.Join(r.texts("credit"), " ")
	m.Command = strings.Join(r.texts("command"), " ")
	m.TemperatureSource = strings.Join(r.texts("temperature_source"), " ")
	if r.numbers("temperature", &m.Temperature); r.Has("temperature") && (m.Temperature < 0.01 || m.Temperature > 100) {
		r.failf("temperature is %g, outside 0.01 to 100", m.Temperature)
	}

	m.CovariancesOnly = m.Filters == nil && !r.Has("sfreq")
	p := replay.DefaultPreprocessing()
	r.numbers("sfreq", &p.Rate)
	r.numbers("band", &p.Low, &p.High)
	r.numbers("window", &p.From, &p.To)
	r.numbers("reject", &p.Reject)
	switch {
	case p.Rate < 16 || p.Rate > 4096:
		r.failf("sfreq is %g Hz, outside 16 to 4096", p.Rate)
	case p.Low < 0.1 || p.High < p.Low+0.5 || p.High > p.Rate/2-0.5:
		r.failf("band is %g to %g Hz, which must rise from 0.1 or more to below half of sfreq (%g Hz)", p.Low, p.High, p.Rate)
	case (p.To-p.From)*p.Rate < 32 || p.From < -30 || p.To > 30:
		r.failf("window is %g to %g s, which must span 32 samples or more, within 30 s of the cue", p.From, p.To)
	case p.Reject < 0:
		r.failf("reject is %g µV, below 0", p.Reject)
	}
	m.Preprocessing = Preprocessing(p)
}
