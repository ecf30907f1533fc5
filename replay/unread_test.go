package replay

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestUnreadFilesInAFolderAreNamed(t *testing.T) {
	dir, table := t.TempDir(), withColumns("marker", "", "left", "right", "left")
	for name, content := range map[string]string{
		"S1/a.csv": table, "S1/b.CNT": "x", "S1/c.mff/signal1.bin": "x", "S1/d.mat": strings.Repeat(" ", 124) + "\x00\x02IM", "S1/.e.ov": "x",
		"S2/a_raw.csv": table, "S2/a.nedf": "x",
		"S3/a.mff/signal1.bin": "x",
	} {
		path := filepath.Join(dir, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o755))(t)
		must(0, os.WriteFile(path, []byte(content), 0o644))(t)
	}
	warnings := func(g Group) string {
		in := must(Open(g, Options{}))(t)
		defer in.Close()
		return strings.Join(in.Warnings(), "\n")
	}
	if got := warnings(must(Find([]string{filepath.Join(dir, "S1")}))(t)[0]); !strings.Contains(got, "3 files in a format that is not read") {
		t.Errorf("one person's folder warns %q", got)
	}
	all := must(Walk(dir))(t)
	if first, converted := warnings(all[0]), warnings(all[1]); !strings.Contains(first, "4 files") || converted != "" {
		t.Errorf("a folder of people warns %q and %q", first, converted)
	}
	for _, path := range []string{"S3", "S3/a.mff"} {
		_, err := Find([]string{filepath.Join(dir, path)})
		wantError(t, err, "EGI's .mff is not read")
	}
}
