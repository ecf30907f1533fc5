package model

import (
	"io"
	"maps"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
)

// formatVersion changes when a file would be misread by an older program; new
// optional keys do not change it. Version 2 added channel_filter, and a file
// without that is still written as version 1.
const formatVersion = 2

// Save writes the model as a NumPy .npz file. Equal models give equal bytes.
// The file of a personal model can be read only by its owner.
func (m *Model) Save(path string) error {
	arrays := map[string]npz.Array{
		"format_version": {Data: []int64{1}},
		"head_weight":    matrixArray(m.HeadWeight),
		"head_bias":      vectorArray(m.HeadBias...),
	}
	for key, list := range map[string][]string{"classes": m.Classes, "channels": m.Channels, "subjects": m.Subjects} {
		if len(list) > 0 {
			arrays[key] = npz.Array{Shape: []int{len(list)}, Data: list}
		}
	}
	for key, text := range map[string]string{"credit": m.Credit, "command": m.Command, "temperature_source": m.TemperatureSource} {
		if text != "" {
			arrays[key] = npz.Array{Data: []string{text}}
		}
	}
	if m.Centre != nil {
		arrays["centre"] = matrixArray(m.Centre)
	}
	if p := m.Preprocessing; m.TakesSignal() && p.Rate > 0 {
		arrays["sfreq"] = npz.Array{Data: []float64{p.Rate}}
		arrays["band"] = vectorArray(p.Low, p.High)
		arrays["window"] = vectorArray(p.From, p.To)
		arrays["reject"] = npz.Array{Data: []float64{p.Reject}}
	}
	if f := m.Filters; f != nil {
		spatial := matrixArray(f.spatial)
		spatial.Shape = []int{spatial.Shape[0], spatial.Shape[1] / f.channels, f.channels}
		arrays["temporal"], arrays["spatial"], arrays["bimap"] = matrixArray(f.temporal), spatial, matrixArray(f.bimap)
		if f.second != nil {
			arrays["channel_filter"] = vectorArray(f.second.temporal.RawRowView(0)...)
			arrays["format_version"] = npz.Array{Data: []int64{formatVersion}}
		}
	}
	if m.Temperature > 0 {
		arrays["temperature"] = npz.Array{Data: []float64{m.Temperature}}
	}
	m.Anchors.addTo(arrays)
	m.Personal.addTo(arrays)
	if m.Network != nil {
		maps.Copy(arrays, m.Network.Arrays())
	}
	write := atomicfile.Write
	if m.Personal != nil {
		write = atomicfile.WritePrivate
	}
	return write(path, func(w io.Writer) error { return npz.Write(w, arrays) })
}

func vectorArray(values ...float64) npz.Array {
	return npz.Array{Shape: []int{len(values)}, Data: values}
}

func matrixArray(m mat.Matrix) npz.Array {
	rows, columns := m.Dims()
	return npz.Array{Shape: []int{rows, columns}, Data: mat.DenseCopyOf(m).RawMatrix().Data}
}
