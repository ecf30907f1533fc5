package main

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const noticesFile = "THIRD_PARTY_NOTICES.txt"

const preamble = `ospdim contains the data, fonts and software below. This file is written by
"go generate ./cli/internal/release"; go.mod has the versions.

The built-in models contain information from PhysioNet's EEG Motor
Movement/Imagery Dataset 1.0.0 (https://physionet.org/content/eegmmidb/1.0.0/),
which is made available under the Open Data Commons Attribution License 1.0
(https://opendatacommons.org/licenses/by/1-0/). Schalk, McFarland, Hinterberger,
Birbaumer and Wolpaw, IEEE TBME 51(6), 2004; Goldberger et al., Circulation
101(23), 2000.

The Liberation fonts and the Go fonts are embedded for drawing figures.

Portions of this software are copyright The FreeType Project (www.freetype.org).
All rights reserved. Freetype-Go is used under the FreeType License.
`

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)`)

// elsewhere names licences that do not lie in or above the package they cover.
var elsewhere = map[string]string{
	"github.com/golang/freetype": "licenses/ftl.txt",
	"golang.org/x/image":         "font/gofont/ttfs/README",
	"gonum.org/v1/gonum":         "THIRD_PARTY_LICENSES/*",
}

func writeNotices() error {
	text, err := notices()
	if err != nil {
		return err
	}
	return writeText(noticesFile, text)
}

func checkNotices() error {
	text, err := notices()
	if err != nil {
		return err
	}
	if stored, _ := os.ReadFile(noticesFile); strings.ReplaceAll(string(stored), "\r\n", "\n") != text {
		return fmt.Errorf("%s is out of date; run go generate ./cli/internal/release", noticesFile)
	}
	return nil
}

// notices covers every package that is linked on any system.
func notices() (string, error) {
	goroot, err := goTool("", "env", "GOROOT")
	if err != nil {
		return "", err
	}
	files := map[string]string{"Go: LICENSE": filepath.Join(goroot, "LICENSE")}
	for _, system := range []string{"linux", "darwin", "windows"} {
		list, err := goTool(system, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}", ".")
		if err != nil {
			return "", err
		}
		for line := range strings.SplitSeq(list, "\n") {
			if fields := strings.Split(line, "\t"); len(fields) == 3 {
				if err := findLicences(files, fields[0], fields[1], fields[2]); err != nil {
					return "", err
				}
			}
		}
	}
	return compose(files)
}

func goTool(system string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS="+system, "CGO_ENABLED=0"), os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

// findLicences adds to files, by title, those from a package's folder up to its module's root.
func findLicences(files map[string]string, module, root, dir string) error {
	var found []string
	for ; len(dir) >= len(root); dir = filepath.Dir(dir) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, e := range entries {
			if !e.IsDir() && licenceName.MatchString(e.Name()) && filepath.Ext(e.Name()) != ".go" {
				found = append(found, filepath.Join(dir, e.Name()))
			}
		}
	}
	if len(found) == 0 {
		return fmt.Errorf("%s has no licence file", module)
	}
	if pattern, ok := elsewhere[module]; ok {
		more, _ := filepath.Glob(filepath.Join(root, pattern))
		if len(more) == 0 {
			return fmt.Errorf("%s no longer has %s", module, pattern)
		}
		found = append(found, more...)
	}
	for _, path := range found {
		files[module+": "+filepath.ToSlash(path[len(root)+1:])] = path
	}
	return nil
}

// compose prints each distinct text once, under the titles of all that have it.
func compose(files map[string]string) (string, error) {
	var texts []string
	titles := map[string][]string{}
	for _, title := range slices.Sorted(maps.Keys(files)) {
		data, err := os.ReadFile(files[title])
		if err != nil {
			return "", err
		}
		if !utf8.Valid(data) {
			data, _ = charmap.ISO8859_1.NewDecoder().Bytes(data)
		}
		text := strings.Trim(strings.ReplaceAll(string(data), "\r\n", "\n"), "\n")
		if titles[text] == nil {
			texts = append(texts, text)
		}
		titles[text] = append(titles[text], title)
	}
	var b strings.Builder
	b.WriteString(preamble)
	for _, text := range texts {
		fmt.Fprintf(&b, "\n%s\n%s\n%[1]s\n\n%[3]s\n", strings.Repeat("-", 79), strings.Join(titles[text], "\n"), text)
	}
	return b.String(), nil
}
