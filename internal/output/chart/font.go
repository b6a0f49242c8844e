package chart

import (
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/width"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

func face(size vg.Length) *font.Face { return new(font.DefaultCache.Lookup(sans, size)) }

// glyph finds a letter in the built-in font, or if it is Chinese, Japanese or
// Korean in one of the system's. The index is 0 if there is none.
func glyph(r rune) (*sfnt.Font, sfnt.GlyphIndex) {
	typeface := face(1).Face
	if isWide(r) && eastAsianFont() != nil {
		typeface = eastAsianFont()
	}
	index, _ := typeface.GlyphIndex(nil, r)
	return typeface, index
}

func hasGlyph(r rune) bool {
	_, index := glyph(r)
	return index != 0
}

// eastAsianFont is nil on a system without one. Such a font is too large to build in.
var eastAsianFont = sync.OnceValue(func() *sfnt.Font {
	for _, pattern := range []string{
		"/usr/share/fonts/*/noto/NotoSansCJK-Regular.ttc", "/usr/share/fonts/*/NotoSansCJK-Regular.ttc",
		"/usr/share/fonts/*/droid/DroidSansFallbackFull.ttf", "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
		`C:\Windows\Fonts\msyh.ttc`,
	} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			data, _ := os.ReadFile(path) // what cannot be read does not parse
			if collection, err := sfnt.ParseCollection(data); err == nil {
				if typeface, err := collection.Font(0); err == nil {
					return typeface
				}
			}
		}
	}
	return nil
})

func isWide(r rune) bool {
	kind := width.LookupRune(r).Kind()
	return kind == width.EastAsianWide || kind == width.EastAsianFullwidth
}

// advances remembers what advance found, since a layout measures each label often.
var advances sync.Map

// advance is the width of a letter, as a fraction of the font's size.
func advance(r rune) vg.Length {
	if isWide(r) {
		return 1
	}
	known, ok := advances.Load(r)
	if !ok {
		known, _ = advances.LoadOrStore(r, face(1).Width(string(r)))
	}
	return known.(vg.Length)
}
