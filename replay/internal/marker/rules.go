package marker

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
)

var (
	eventsOption = option.Name("events")
	// BrainVision's "Stimulus/S  1" is "S  1" when it comes by LSL.
	stimulusCode = regexp.MustCompile(`^(?:stimulus/)?s(\d+)$`)
)

// Rules are what the user says about events. The zero value leaves them to be recognised.
type Rules struct {
	None  bool // no event is a cue
	pairs []pair
}

type pair struct{ event, class string }

// ParseRules reads "event=class,..." or "none". An event's name may hold commas
// and equals signs; a class's may not.
func ParseRules(text string) (Rules, error) {
	if strings.EqualFold(strings.TrimSpace(text), "none") {
		return Rules{None: true}, nil
	}
	var pairs []pair
	example := option.Try("events", "T1=left_hand,T2=right_hand")
	pending := ""
	for item := range strings.SplitSeq(strings.Trim(text, ", "), ",") {
		at := strings.LastIndex(item, "=")
		if at < 0 {
			pending += item + ","
			continue
		}
		r := pair{strings.TrimSpace(pending + item[:at]), strings.TrimSpace(item[at+1:])}
		if r.event == "" || r.class == "" {
			return Rules{}, option.Errorf("%v: %q is not event=class; write it like %v", eventsOption, item, example)
		}
		if slices.ContainsFunc(pairs, func(o pair) bool { return o.event == r.event && o.class != r.class }) {
			return Rules{}, option.Errorf("%v gives %q two classes; keep one", eventsOption, r.event)
		}
		pairs, pending = append(pairs, r), ""
	}
	if pending = strings.Trim(pending, ", "); pending != "" {
		return Rules{}, option.Errorf("%v: %q has no class; write it like %v", eventsOption, pending, example)
	}
	return Rules{pairs: pairs}, nil
}

// Given reports whether the user has mapped events to classes.
func (r Rules) Given() bool { return r.pairs != nil }

// Class returns the class that the user gives an event, or "".
func (r Rules) Class(label string) string {
	if i := r.index(label); i >= 0 {
		return r.pairs[i].class
	}
	return ""
}

// IsCue reports whether an event cues any class: by the rules or, without any, by its spelling.
func (r Rules) IsCue(label string) bool {
	if r.Given() {
		return r.index(label) >= 0
	}
	return Recognise(label) != ""
}

// Check returns an error if a rule names a class that is neither one of these nor a known one.
func (r Rules) Check(classes []string) error {
	for _, p := range r.pairs {
		if Recognise(p.class) == "" && p.class != Withheld && ClassIndex(classes, p.class) < 0 {
			return unknownClass(p.class, classes)
		}
	}
	return nil
}

// index returns the place of the rule for an event, or -1. Short of an exact
// match, case, spaces and BrainVision's "Stimulus/" are passed over, and a bare
// number matches the stimulus with that code.
func (r Rules) index(label string) int {
	if i := slices.IndexFunc(r.pairs, func(p pair) bool { return p.event == label }); i >= 0 {
		return i
	}
	squeeze := func(s string) string { return strings.ToLower(strings.Join(strings.Fields(normal(s)), "")) }
	whole := squeeze(label)
	_, description, _ := strings.Cut(whole, "/")
	code := whole
	if m := stimulusCode.FindStringSubmatch(whole); m != nil {
		code = m[1]
	}
	code = strings.TrimPrefix(code, "/marker/") // Mind Monitor's
	return slices.IndexFunc(r.pairs, func(p pair) bool {
		event := squeeze(p.event)
		return event == whole || event == description || event == code || event == "stimulus/"+whole || matchesPattern(event, whole)
	})
}

// matchesPattern reports whether a label fits a pattern in which * stands for any text.
func matchesPattern(pattern, label string) bool {
	parts := strings.Split(pattern, "*")
	label, fits := strings.CutPrefix(label, parts[0])
	if len(parts) == 1 {
		return false
	}
	for _, part := range parts[1 : len(parts)-1] {
		_, after, found := strings.Cut(label, part)
		label, fits = after, fits && found
	}
	return fits && strings.HasSuffix(label, parts[len(parts)-1])
}

func unknownClass(class string, classes []string) error {
	return option.Errorf("%v names the class %q, but the model's are %s; use those", eventsOption, class, plain.List(classes))
}
