package results

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const clean = `subject,session,method,ratio,seed,lr,buffer,trials,balanced_accuracy,missing_classes,data
Zoë,'-day1,ospdim,0.1,3,0.005,32,80,0.725,0,simulated
`

func scores(text string) (all []Score, err error) {
	err = read(strings.NewReader(text), func(s Score) error {
		all = append(all, s)
		return nil
	})
	return all, err
}

func TestSpreadsheetFormsReadAlike(t *testing.T) {
	want := Score{"Zoë", "-day1", "ospdim", 0.1, 3, 0.005, 32, 80, 0.725, 0, true}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	utf16 := func(e unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(e, bom).NewEncoder().String(replace(",", "\t"))
		return text
	}
	for name, text := range map[string]string{
		"as written":     strings.Join(Columns, ",") + "\n" + strings.Join(want.Cells(), ","),
		"BOM and CR LF":  "\ufeff" + replace("\n", "\r\n"),
		"CR":             replace("\n", "\r"),
		"UTF-16":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"bare UTF-16":    utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"decimal comma":  "sep=;\n" + replace(",", ";", ".", ","),
		"quoted commas":  replace("0.725", `"0,725"`),
		"title and gaps": "My study,,\n\n" + replace("\n", ",,\n,,,\n"),
		"formatted":      replace("0.725", "72.5 %", "0.005", "5.00E-03", ",32,", ", 32.00 ,", "balanced_accuracy", "Balanced Accuracy"),
		"extra column":   replace("subject", "remark,subject", "Zoë", "\"two\nlines\",Zoë"),
	} {
		if got, err := scores(text); err != nil || !slices.Equal(got, []Score{want}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestAnySubjectReadsBackAndNoneIsAFormula(t *testing.T) {
	for _, name := range []string{"=1+1", "@a", "# 3", "#", "'t Hart", `<b>"a",b`} {
		want := Score{Subject: name, Method: "rct"}
		var text strings.Builder
		if err := csv.NewWriter(&text).WriteAll([][]string{Columns, want.Cells()}); err != nil {
			t.Fatal(err)
		}
		if got, err := scores(text.String()); err != nil || !slices.Equal(got, []Score{want}) || strings.ContainsAny(want.Cells()[0][:1], "=+-@") {
			t.Errorf("%s, written as %s: got %v, %v", name, want.Cells()[0], got, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"0.725", "72.5", `line 2: balanced_accuracy is "72.5"`},
		{"0.725", "NaN", `balanced_accuracy is "NaN"`},
		{"0.725", "0,725", "decimal commas"},
		{",0.1,", ",01.Jan,", `ratio is "01.Jan"`},
		{",3,", ",3.5,", "not a whole number"},
		{",80,0.725,0,simulated", "", `trials is ""`},
		{"ospdim", "<b>ospdim</b>", "not the name of a method"},
		{"seed,", "", "lacks the column seed"},
		{"data", "LR", "two columns are called lr"},
		{clean, "PK\x03\x04", "no header"},
		{"Zoë", strings.Repeat("x", 1<<17), "longer than"},
	} {
		if _, err := scores(strings.Replace(clean, c.from, c.to, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.20q: error = %v, want %q", c.to, err, c.want)
		}
	}
}
