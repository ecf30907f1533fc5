package lsl

import (
	"strings"
	"testing"
)

func queried() *node {
	info := Info{Name: "a and b", Type: "EEG", Rate: 250, Channels: []Channel{{Label: "C3"}, {Label: "C4"}}, session: "default"}
	return parseTree(info.encode(true))
}

func TestQueriesAreXPath(t *testing.T) {
	for predicate, want := range map[string]bool{
		"": true, "session_id='default' and type='EEG'": true, "name='a and b' and channel_count='2'\r": true,
		"nominal_srate='250.0000'": true, "type='Markers'": false, "session_id='other' and type='EEG'": false,
		"starts-with(name,'a a')": true, "starts-with(name,'b')": false, "contains(name, 'nd')": true,
		"session_id='default' and type='Gaze' or type='EEG'": true, "channel_count>1 and nominal_srate>=250": true,
		"channel_count>2": false, "not(type='EEG')": false, "count(desc/channels/channel)=2": true,
		"desc/channels/channel[2]/label='C4'": true, "/info/type!='Gaze'": true, "name>3": false, "missing": false,
		"type=": false, "sum('a')": false, "replace(name,'a','aa')": false,
		strings.Repeat("//*[", 30) + "false()" + strings.Repeat("]", 30): false, // 20^30 steps, if it were let
	} {
		if queried().matches(predicate) != want {
			t.Errorf("%q matches: %v", predicate, !want)
		}
	}
}

func FuzzQuery(f *testing.F) {
	f.Add("starts-with(name,'a') or count(//label[.='C3']/ancestor::*|../following::*)>2")
	tree := queried()
	f.Fuzz(func(t *testing.T, predicate string) {
		if first := tree.matches(predicate); tree.matches(predicate) != first {
			t.Error("the answer changes")
		}
	})
}
