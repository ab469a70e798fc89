package plot

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Sizes in points.
const (
	titleSize vg.Length = 14
	textSize  vg.Length = 12
	gap       vg.Length = 6
)

func ink() color.RGBA { return color.RGBA{34, 34, 34, 255} }

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink(), Font: sans(size), Handler: plot.DefaultTextHandler}
}

func textWidth(text string, size vg.Length) vg.Length { return textStyle(size).Width(text) }

// fit puts text on one line and shortens it to the given width. It drops the
// characters that XML cannot hold.
func fit(text string, size, width vg.Length) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF })
	runes := []rune(strings.Join(words, " "))
	keep := min(len(runes), int(8*width/size)) // no letter is narrower than an eighth of its size
	if keep == len(runes) && textWidth(string(runes), size) <= width {
		return string(runes)
	}
	for keep > 0 && textWidth(string(runes[:keep])+"…", size) > width {
		keep--
	}
	return string(runes[:keep]) + "…"
}
