package replay

import (
	"fmt"
	"slices"
	"strings"
)

// A rule is one event=class pair of --events.
type rule struct{ event, class string }

func (o Options) ignoresEvents() bool { return strings.EqualFold(strings.TrimSpace(o.Events), "none") }

// rules parses --events. An event's name may hold commas and equals signs; a class's may not.
func (o Options) rules() ([]rule, error) {
	if o.ignoresEvents() {
		return nil, nil
	}
	var rules []rule
	pending := ""
	for item := range strings.SplitSeq(strings.Trim(o.Events, ", "), ",") {
		at := strings.LastIndex(item, "=")
		if at < 0 {
			pending += item + ","
			continue
		}
		r := rule{strings.TrimSpace(pending + item[:at]), strings.TrimSpace(item[at+1:])}
		if r.event == "" || r.class == "" {
			return nil, fmt.Errorf("--events: %q is not event=class; write it like --events T1=left_hand,T2=right_hand", item)
		}
		if slices.ContainsFunc(rules, func(o rule) bool { return o.event == r.event && o.class != r.class }) {
			return nil, fmt.Errorf("--events gives %q two classes; keep one", r.event)
		}
		rules, pending = append(rules, r), ""
	}
	if pending = strings.Trim(pending, ", "); pending != "" {
		return nil, fmt.Errorf("--events: %q has no class; write it like --events T1=left_hand,T2=right_hand", pending)
	}
	return rules, nil
}

// ruleFor returns the index of the rule for an event, or -1. Short of an exact
// match, case, spaces and BrainVision's "Stimulus/" are passed over, and a bare
// number matches the stimulus with that code.
func ruleFor(rules []rule, label string) int {
	if i := slices.IndexFunc(rules, func(r rule) bool { return r.event == label }); i >= 0 {
		return i
	}
	squeeze := func(s string) string { return strings.ToLower(strings.Join(strings.Fields(normal(s)), "")) }
	whole := squeeze(label)
	_, description, _ := strings.Cut(whole, "/")
	code := strings.TrimPrefix(whole, "stimulus/s")
	return slices.IndexFunc(rules, func(r rule) bool {
		event := squeeze(r.event)
		return event == whole || event == description || event == code
	})
}

func unknownClass(class string, classes []string) error {
	return fmt.Errorf("--events names the class %q, but the model's are %s; use those", class, some(classes))
}
