// Package lsl speaks protocol 1.10 of Lab Streaming Layer, over IPv4.
//
// A Source turns an EEG stream and its markers into trials, an Outlet publishes
// a stream, and Rehearse publishes a recording. Nothing leaves this machine, and
// nothing listens beyond it, unless a Scope says so. A peer that breaks the
// protocol or passes a limit loses its connection, and nothing else happens.
//
// Times are seconds on the monotonic clock of the host that made them.
package lsl

import (
	"encoding/xml"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

// What a peer may send.
const (
	maxChannels    = 4096
	maxRate        = 100e3   // Hz
	maxDescription = 1 << 20 // bytes of XML
	maxMarker      = 1 << 16 // bytes of text in one sample
	maxHeaderLines = 64      // of 4096 bytes each
)

// Info describes a stream.
type Info struct {
	Name     string
	Type     string  // such as EEG or Markers
	Rate     float64 // Hz; 0 is irregular
	Format   string  // such as float32 or string
	SourceID string  // stays the same when the sender restarts
	Host     string
	// Channels has one entry for each channel. Discovery leaves them blank.
	Channels  []Channel
	Simulated bool

	received      *sender.Description
	uid, session  string
	version       float64
	created       float64
	data, service netip.AddrPort
}

// Channel is what a stream's description says of one channel.
type Channel struct {
	Label string `xml:"label"`
	Unit  string `xml:"unit,omitempty"`
	Type  string `xml:"type,omitempty"`
}

// String describes the stream in one line.
func (i Info) String() string {
	rate := "irregular"
	if i.Rate > 0 {
		rate = fmt.Sprintf("%g Hz", i.Rate)
	}
	return fmt.Sprintf("%q (%s, %d × %s, %s, at %s)", i.Name, i.Type, len(i.Channels), i.Format, rate, i.data.Addr())
}

// document is the XML of an Info. liblsl wants a number in every numeric field.
type document struct {
	XMLName   xml.Name           `xml:"info"`
	Name      string             `xml:"name"`
	Type      string             `xml:"type"`
	Count     int                `xml:"channel_count"`
	Format    string             `xml:"channel_format"`
	SourceID  string             `xml:"source_id"`
	Rate      float64            `xml:"nominal_srate"`
	Version   float64            `xml:"version"`
	Created   float64            `xml:"created_at"`
	UID       string             `xml:"uid"`
	Session   string             `xml:"session_id"`
	Host      string             `xml:"hostname"`
	V4Address string             `xml:"v4address"`
	Data      uint16             `xml:"v4data_port"`
	Service   uint16             `xml:"v4service_port"`
	V6Address string             `xml:"v6address"`
	V6Data    uint16             `xml:"v6data_port"`
	V6Service uint16             `xml:"v6service_port"`
	Desc      sender.Description `xml:"desc"`
}

func (i Info) header() sender.Stream {
	return sender.Stream{Name: i.Name, Type: i.Type, SourceID: i.SourceID, Host: i.Host, ID: i.uid, Rate: i.Rate, Format: i.Format, Channels: len(i.Channels)}
}

// description returns the <desc> element as it was received or, for a stream of our own, as it is sent.
func (i Info) description() sender.Description {
	if i.received != nil {
		return *i.received
	}
	d := sender.Description{Simulated: i.Simulated}
	for _, c := range i.Channels {
		d.Listed = append(d.Listed, sender.Entry{Label: c.Label, Unit: c.Unit, Type: c.Type})
	}
	return d
}

func (i Info) channels() ([]sender.Channel, string) { return i.description().Channels(i.header()) }

// described returns the Channels that the description gives.
func (i Info) described() (list []Channel) {
	channels, _ := i.channels()
	for _, c := range channels {
		list = append(list, Channel{tidy(c.Name), tidy(c.Unit), tidy(c.Type)})
	}
	return list
}

func tidy(s string) string { return plain.Text(strings.TrimSpace(s)) }

func (i Info) sameChannels(other Info) bool {
	ours, _ := i.channels()
	theirs, _ := other.channels()
	return slices.Equal(ours, theirs)
}

// encode returns the stream's XML, with its channels if full.
func (i Info) encode(full bool) []byte {
	d := document{
		Name: i.Name, Type: i.Type, Count: len(i.Channels), Format: i.Format, SourceID: i.SourceID, Rate: i.Rate,
		Version: 1.1, Created: i.created, UID: i.uid, Session: i.session, Host: i.Host, Data: i.data.Port(), Service: i.service.Port(),
	}
	if full {
		d.Desc = i.description()
	}
	body, _ := xml.Marshal(d) // of strings and numbers only
	return append([]byte("<?xml version=\"1.0\"?>\n"), body...)
}

// parseInfo reads the XML that a host sent. Any address inside it is ignored,
// so that a packet cannot point us at another machine.
func parseInfo(sent []byte, host netip.Addr) (Info, error) {
	var d document
	if err := sender.DecodeHeader(sent, &d); err != nil {
		return Info{}, fmt.Errorf("its description is malformed: %w", err)
	}
	i := Info{
		Name: tidy(d.Name), Type: tidy(d.Type), Rate: d.Rate, Format: tidy(d.Format), SourceID: tidy(d.SourceID), Host: tidy(d.Host),
		Simulated: d.Desc.Simulated, uid: tidy(d.UID), session: tidy(d.Session), version: d.Version,
		data: netip.AddrPortFrom(host, d.Data), service: netip.AddrPortFrom(host, d.Service),
	}
	switch _, known := widths[i.Format]; {
	case d.Count < 1 || d.Count > maxChannels:
		return Info{}, fmt.Errorf("it claims %d channels, and the limit is %d", d.Count, maxChannels)
	case !(d.Rate >= 0 && d.Rate <= maxRate):
		return Info{}, fmt.Errorf("it claims %g Hz, and the limit is %g", d.Rate, maxRate)
	case !known || i.uid == "" || d.Data == 0 || max(len(i.Name), len(i.Type), len(i.uid)) > 1024:
		return Info{}, errors.New("its description lacks a format, an identifier or a port")
	}
	i.Channels, i.received = make([]Channel, d.Count), &d.Desc
	i.Channels = i.described()
	return i, nil
}
