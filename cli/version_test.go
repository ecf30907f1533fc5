package cli

import (
	"strings"
	"testing"
)

func TestVersion(t *testing.T) {
	defer func() { release = "" }()
	for linked, want := range map[string]string{"": "ospdim version devel (go", "v1.2.3": "ospdim version v1.2.3 (go"} {
		release = linked
		if out, _ := execute(t, 0, "--version"); !strings.HasPrefix(out, want) {
			t.Errorf("printed %q, want %q", out, want)
		}
	}
}
