package bci2000_test

import (
	"fmt"
	"strings"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

// states has StimulusCode across two bytes, as BCI2000 packs it.
const states = "[ State Vector Definition ] \nRunning 1 0 0 0\nTargetCode 4 0 0 1\nStimulusCode 8 0 0 5\nMine 3 0 1 5\n[ Parameter Definition ] \n"

// dat returns a file of two channels. Without a format it has the old header.
func dat(format, parameters, samples string) string {
	first := "HeaderLen= %6d SourceCh= 2 StatevectorLen= 2\n"
	if format != "" {
		first = "BCI2000V= 1.1 HeaderLen= %6d SourceCh= 2 StatevectorLen= 2 DataFormat= " + format + "\n"
	}
	header := strings.ReplaceAll(first+strings.ReplaceAll(states+parameters, "%", "%%")+"\n\n", "\n", "\r\n")
	return fmt.Sprintf(header, len(fmt.Sprintf(header, 0))) + samples
}

// coded returns samples of int16 that count from 1, with these values of TargetCode, StimulusCode and Mine.
func coded(codes ...[3]uint16) (samples string) {
	for i, c := range codes {
		samples += ft.Pack(int16(i+1), int16(-i-1), 1|c[0]<<1|c[1]<<5|c[2]<<13)
	}
	return samples
}

func cases() []ft.Case {
	const old = "Source int SamplingRate= 10 128 1 4000 // the rate\nStorage string SubjectName= Surname\n" +
		"Filtering floatlist SourceChGain= 2 0.5 2 0.033 -500 500\nFiltering floatlist SourceChOffset= 2 1 0 0 -500 500"
	const recent = "Source:Signal%20Properties:DataIOFilter float SamplingRate= 0.01kHz 256Hz 0.0 % // the rate\n" +
		"Source list SourceChGain= { a b } 1e-1muV 1mV % % %\nSource list ChannelNames= 2 C3 left%20eye // names"
	stimuli := coded([3]uint16{0, 0, 0}, [3]uint16{0, 200, 0}, [3]uint16{0, 200, 1}, [3]uint16{0, 2, 2})
	both := coded([3]uint16{0, 0, 0}, [3]uint16{1, 0, 0}, [3]uint16{0, 5, 0}, [3]uint16{2, 6, 0})
	whole := dat("", old, stimuli)
	return []ft.Case{
		{Name: "old header", Data: whole, Want: ft.Facts{"format": "BCI2000", "channels": "? ?", "rate": "10", "first": "0 0.5 1 1.5", "last": "-2 -4 -6 -8",
			"events": "200@0.1 2@0.3", "others": "Mine", "limits": "-16384.5 16383"}},
		{Name: "float32 with units", Data: dat("float32", recent, ft.Pack([]float32{15, 2}, uint16(0))), Want: ft.Facts{"channels": "C3 left eye", "rate": "10", "first": "1.5", "last": "2000"}},
		{Name: "int32", Data: dat("int32", recent, ft.Pack([]int32{-700000, 2}, uint16(0))), Want: ft.Facts{"first": "-70000"}},
		{Name: "two states with cues", Data: dat("", old, both), Want: ft.Facts{"events": "1@0.1 2@0.3", "warnings": "--markers StimulusCode"}},
		{Name: "a named state", Data: whole, Options: raw.Options{Markers: "mine"}, Want: ft.Facts{"events": "1@0.2 2@0.3", "others": "StimulusCode"}},
		{Name: "only a state of the user's own", Data: dat("", old, coded([3]uint16{}, [3]uint16{0, 0, 1})), Want: ft.Facts{"events": "", "others": "Mine"}},
		{Name: "no gain or rate", Data: dat("int16", "Source list SourceChGain= 1 auto", stimuli), Options: raw.Options{Rate: 5},
			Want: ft.Facts{"rate": "5", "first": "1 2 3 4", "warnings": "no voltage"}},
		{Name: "cut within a sample", Data: whole[:len(whole)-1], Want: ft.Facts{"count": "3", "warnings": "cut short"}},
		{Name: "cut within the header", Data: whole[:100], Want: ft.Facts{"error": "cut short"}},
		{Name: "line ends changed", Data: strings.ReplaceAll(dat("", old, strings.Repeat("ab", 60)), "\r\n", "\n"), Want: ft.Facts{"error": "line ends"}},
		{Name: "another format", Data: dat("float24", old, stimuli), Want: ft.Facts{"error": "float24"}},
	}
}
