package adapt

import (
	"fmt"
	"strings"

	"github.com/ospdim/ospdim/model"
)

// The names of the methods.
const (
	OSPDIM     = "ospdim"
	Anchored   = "anchored"
	RCT        = "rct"
	None       = "none"
	Conformer  = "conformer"
	OfflineRCT = "rct-offline"
	SPDIM      = "spdim"
	Oracle     = "oracle"
)

// Method describes a way to adapt: what it needs, what it keeps, and how it is reported.
type Method struct {
	Name, Help string
	Causal     bool // it needs no Hindsight
	Tunable    bool // the learning rate or the buffer size matters
	Learns     bool // it keeps state from trial to trial, so it must see every one
	Signal     bool // it decides from Trial.Signal with the model's network, not from the feature
	Revised    int  // the revision that last corrected its decisions, as logs record it; 0 for none

	Title  string    // its name in a sentence or a caption
	Rank   int       // its place in a report, from the least informed method to the most
	Rivals [2]string // the methods that a report compares it with; "" is none
}

// methods is the registry, in the order shown to users.
var methods = []struct {
	Method
	build func(*model.Model, Settings, Hindsight, *Cache) (Adapter, error)
}{
	{Method{
		Name: OSPDIM, Help: "running centre, and a bias learnt online from recent trials",
		Causal: true, Tunable: true, Learns: true, Title: "OSPDIM", Rank: 3, Rivals: [2]string{RCT},
	}, newOSPDIM},
	{Method{
		Name: Anchored, Help: "running centre, corrected for imbalance from rest and the source subjects",
		Causal: true, Learns: true, Revised: 1, Title: Anchored, Rank: 4, Rivals: [2]string{RCT, OSPDIM},
	}, newAnchored},
	{Method{
		Name: RCT, Help: "running centre (online re-centring)",
		Causal: true, Learns: true, Title: "online RCT", Rank: 2,
	}, newRCT},
	{Method{
		Name: None, Help: "the source subjects' centre; no adaptation",
		Causal: true, Title: "no adaptation (none)", Rank: 1,
	}, newNone},
	{Method{
		Name: Conformer, Help: "EEGConformer on the signal; no geometry or adaptation",
		Causal: true, Signal: true, Title: "EEGConformer", Rank: 0,
	}, newConformer},
	{Method{
		Name: OfflineRCT, Help: "centre of the whole stream",
		Title: "offline RCT", Rank: 5,
	}, newOfflineRCT},
	{Method{
		Name: SPDIM, Help: "centre of the whole stream, and a bias learnt from all of it",
		Tunable: true, Title: "SPDIM", Rank: 6, Rivals: [2]string{OSPDIM, OfflineRCT},
	}, newSPDIM},
	{Method{
		Name: Oracle, Help: "centre of the whole sitting before thinning",
		Title: Oracle, Rank: 7,
	}, newOracle},
}

// Methods lists the methods that New accepts.
func Methods() []Method {
	list := make([]Method, len(methods))
	for i, m := range methods {
		list[i] = m.Method
	}
	return list
}

// Lookup returns the method of that name, or a Method with no Name if there is none.
func Lookup(name string) Method {
	for _, m := range methods {
		if m.Name == name {
			return m.Method
		}
	}
	return Method{}
}

// New returns an adapter at the start of a stream. A causal method is not shown h.
func New(method string, m *model.Model, s Settings, h Hindsight) (Adapter, error) {
	return (*Cache)(nil).New(method, m, s, h)
}

// New is the package's New, for an adapter that shares c. With a nil c it shares nothing.
func (c *Cache) New(method string, m *model.Model, s Settings, h Hindsight) (Adapter, error) {
	var names []string
	for _, entry := range methods {
		if names = append(names, entry.Name); entry.Name != method {
			continue
		}
		if err := s.Validate(); err != nil {
			return nil, err
		}
		if entry.Causal {
			h = Hindsight{}
		}
		a, err := entry.build(m, s, h, c)
		if err != nil {
			return nil, fmt.Errorf("method %s: %w", method, err)
		}
		return a, nil
	}
	return nil, fmt.Errorf("unknown method %q; choose one of %s", method, strings.Join(names, ", "))
}
