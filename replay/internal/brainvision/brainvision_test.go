package brainvision_test

import (
	"strings"
	"testing"
	"unicode/utf16"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

const (
	header = "Brain Vision Data Exchange Header File Version 1.0\r\n[Common Infos]\r\nDataFile=$b.eeg\r\nMarkerFile=a.vmrk\r\n" +
		"DataFormat=BINARY\r\nDataOrientation=MULTIPLEXED\r\nNumberOfChannels=2\r\nDataPoints=3\r\nSamplingInterval=4000\r\n" +
		"[Binary Infos]\r\nBinaryFormat=INT_16\r\n[Channel Infos]\r\nCh1=C3,,0.5,\xb5V\r\nCh2=C\\14,,,mV\r\n[Comment]\r\n[Common Infos]\r\nNumberOfChannels=9\r\n"
	markers = "[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Stimulus,S  1,2,1,0\n;Mk3=Stimulus,S  2,2,1,0\nMk3=New Segment,,3,1,0\n"
)

func cases() []ft.Case {
	samples := ft.Pack([]int16{2, 1, 4, 2, -6, 3})
	whole := func(warning string) ft.Facts {
		return ft.Facts{"channels": "C3 C,4", "rate": "250", "first": "1 2 -3", "last": "1000 2000 3000", "gaps": "0.008+0",
			"events": "New Segment/@0 Stimulus/S  1@0.004 New Segment/@0.008", "warnings": warning}
	}
	with := func(name, data string, want ft.Facts, changes ...string) ft.Case {
		return ft.Case{Name: name, Path: "a.vhdr", Data: strings.NewReplacer(changes...).Replace(header),
			Beside: map[string]string{"a.eeg": data, "a.vmrk": markers}, Want: want}
	}
	const ascii = "[ASCII Infos]\nSkipLines=1\nSkipColumns=1\n[Channel Infos]"
	return []ft.Case{
		with("marker file without its first line", samples, whole("")),
		with("vectorised big-endian", "\x00\x02\x00\x04\xff\xfa\x00\x01\x00\x02\x00\x03", whole(""), "MULTIPLEXED", "VECTORIZED", "INT_16", "INT_16\nUseBigEndianOrder=YES"),
		with("floats are scaled too", ft.Pack([]float32{2, 1, 4, 2, -6, 3}), whole(""), "INT_16", "IEEE_FLOAT_32"),
		with("ASCII", "n C3 C4\r\n1 2,0 1\r\n2 4 2\r\n\r\n3 -6 3", whole(""), "BINARY", "ASCII", "[Channel Infos]", ascii),
		with("ASCII in UTF-16", ft.Pack(utf16.Encode([]rune("\ufeff2 1\n4 2\n-6 3\n"))), whole(""), "BINARY", "ASCII"),
		with("ASCII with commas between", "2.0,1\n4,2\n-6,3\n", whole(""), "BINARY", "ASCII\nDecimalSymbol=."),
		with("ASCII with the wrong decimal symbol", "2,0 1,0\n4,0 2,0\n", ft.Facts{"error": "line 1 has 4 values"}, "BINARY", "ASCII\nDecimalSymbol=."),
		with("ASCII vectorised", "title\nC3 2 4 -6\nC4 1 2 3\n", whole(""), "BINARY", "ASCII", "[Channel Infos]", ascii, "MULTIPLEXED", "VECTORIZED"),
		with("ASCII with a column to spare", "1 2 1\n2 4 2\n", ft.Facts{"error": "line 1 has 3 values"}, "BINARY", "ASCII"),
		with("renamed", samples, whole(`"old.eeg" is not there; using a.eeg`), "$b.eeg", "old.eeg", "a.vmrk", "old.vmrk"),
		with("folders in names are ignored", samples, whole(""), "$b.eeg", `..\..\A.EEG`),
		with("cut short", samples[:11], ft.Facts{"first": "1 2", "warnings": "cut short"}),
		with("vectorised and cut short", samples[:8], ft.Facts{"error": "no sample is whole"}, "MULTIPLEXED", "VECTORIZED"),
		with("spectra", samples, ft.Facts{"error": "time domain"}, "DataPoints=3", "DataType=FREQUENCYDOMAIN"),
		with("decimal comma in a resolution", samples, ft.Facts{"error": "Ch1="}, "0.5", "0,5"),
		{Name: "opened by its data file", Path: "a.eeg", Data: samples, Beside: map[string]string{"a.vhdr": header, "a.vmrk": markers}, Want: whole("")},
		{Name: "no markers", Path: "a.vhdr", Data: header, Beside: map[string]string{"a.eeg": samples}, Want: ft.Facts{"count": "3", "warnings": "no markers"}},
		{Name: "no data", Path: "a.vhdr", Data: header, Want: ft.Facts{"error": `"a.eeg" is not beside`}},
	}
}
