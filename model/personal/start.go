package personal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// The mu and beta rhythms, in Hz. A TSMNet narrows the usual band with filters
// of its own; the channels' covariance needs it done.
const rhythmsLow, rhythmsHigh = 8, 30

// Start returns the model whose features a calibration uses, with the source's
// head as its own. It carries no name of a file or a subject.
//
// spec has the person's classes and channels, the source's channels first. If
// there is signal, the feature also covers the channels that the source lacks or
// mixes away; if not, as with covariances or stored features, it is the
// source's. The source may be nil. A personal source keeps its feature.
func Start(source *model.Model, spec replay.Spec, signal bool) *model.Model {
	m := &model.Model{Arch: model.Tangent, Classes: spec.Classes, Channels: spec.Channels, Preprocessing: model.Preprocessing(spec.Preprocessing), CovariancesOnly: !signal}
	channels, taps := len(spec.Channels), rhythmFilter(spec.Preprocessing)
	dim := channels
	switch {
	case source == nil && signal && len(taps) > 1:
		m.Filters = model.ChannelFilters(channels, taps)
	case source == nil:
	case !signal || source.Personal != nil || len(source.Blocks()) > 1 || source.Filters == nil && source.Dim() == channels:
		dim, m.Filters, m.CovariancesOnly = source.Dim(), source.Filters, source.CovariancesOnly
	case source.Filters == nil:
		dim, m.Filters = source.Dim()+channels, model.ChannelFilters(source.Dim(), []float64{1}).Widen(channels, taps)
	default:
		dim, m.Filters = source.Dim()+channels, source.Filters.Widen(channels, taps)
	}
	if m.Filters != nil {
		m.Arch = model.TSMNet
	}
	m.HeadWeight, m.HeadBias = mat.NewDense(len(spec.Classes), dim*(dim+1)/2, nil), make([]float64, len(spec.Classes))
	if source == nil {
		return m
	}
	if m.Credit, m.Personal = source.Credit, source.Personal; source.Personal != nil {
		m.Centre = source.Centre
	}
	for k, class := range spec.Classes {
		row := slices.Index(source.Classes, class)
		if row < 0 {
			m.HeadBias[k] = math.Inf(-1) // the source never decides for it
			continue
		}
		var block mat.SymDense
		geometry.FromUpper(&block, source.HeadWeight.RawRowView(row))
		whole := mat.NewSymDense(dim, nil)
		whole.CopySym(&block)
		geometry.Upper(m.HeadWeight.RawRowView(k), whole)
		m.HeadBias[k] = source.HeadBias[row]
	}
	return m
}

// rhythmFilter returns a band-pass of half a second for the rhythms, as a sinc
// under a Hamming window. A band other than the usual one was somebody's choice,
// and is left as it is.
func rhythmFilter(p replay.Preprocessing) []float64 {
	if usual := replay.DefaultPreprocessing(); p.Low != usual.Low || p.High != usual.High {
		return []float64{1}
	}
	half := min(int(p.Rate/4), 511)
	low, high := 2*math.Pi*rhythmsLow/p.Rate, 2*math.Pi*rhythmsHigh/p.Rate
	taps := make([]float64, 2*half+1)
	for i := range taps {
		t := float64(i - half)
		taps[i] = (math.Sin(high*t) - math.Sin(low*t)) / (math.Pi * t)
	}
	taps[half] = (high - low) / math.Pi
	return window.Hamming(taps)
}
