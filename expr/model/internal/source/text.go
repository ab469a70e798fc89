package source

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Decode returns a file's text in UTF-8, with "\n" between lines and without
// the invisible characters that word processors and web pages leave behind.
//
// A byte-order mark names the encoding. Without one the text is UTF-16 if its
// zero bytes say so, UTF-8 if it can be, and Windows-1252 otherwise.
func Decode(name string, data []byte) (string, error) {
	if kind := container(data); kind != "" {
		return "", Pos{File: name}.Errorf("this is %s, not a text file", kind)
	}
	if err := CheckMemory(name, len(data)); err != nil {
		return "", err
	}
	text, err := transcode(name, data)
	if err != nil {
		return "", err
	}
	if !strings.ContainsFunc(text, func(r rune) bool { return r > '~' || r < ' ' && r != '\n' && r != '\t' }) {
		return text, nil
	}
	text = strings.TrimRight(text, "\x1a") // the end-of-file mark of DOS
	if err := CheckMemory(name, len(text)); err != nil {
		return "", err
	}
	var out strings.Builder
	out.Grow(len(text))
	for i, r := range text {
		switch {
		case r == '\r':
			// Text written twice through Windows' translation has \r\r\n.
			if rest := text[i+1:]; !strings.HasPrefix(rest, "\n") && !strings.HasPrefix(rest, "\r\n") {
				out.WriteByte('\n')
			}
		case strings.ContainsRune("\ufeff\u200b\u200e\u200f\u2060\u00ad", r):
		case strings.ContainsRune("\u00a0\u2007\u2009\u202f\u3000\u0085\u2028\u2029\f", r):
			out.WriteByte(' ')
		case r < ' ' && r != '\n' && r != '\t', 0x7f <= r && r < 0xa0, r == 0xfffe, r == 0xffff:
			return "", Pos{name, 1 + strings.Count(out.String(), "\n")}.Errorf(
				"found the control character %U; save the file as plain text in UTF-8", r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String(), nil
}

// container names the kind of a file that is often mistaken for text.
func container(data []byte) string {
	for _, c := range [...]struct{ magic, kind string }{
		{"PK\x03\x04", "a workbook or a zip archive"},
		{"\xd0\xcf\x11\xe0", "an old or password-protected Office file (save it as .xlsx or .csv)"},
		{"\x1f\x8b", "compressed with gzip (unpack it first)"},
		{"%PDF-", "a PDF document"},
		{`{\rtf`, "a rich-text document (save it as plain text)"},
	} {
		if bytes.HasPrefix(data, []byte(c.magic)) {
			return c.kind
		}
	}
	return ""
}

func transcode(name string, data []byte) (string, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return "", Pos{File: name}.Errorf("the file is in UTF-32; save it in UTF-8")
	case starts("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return fromUTF16(name, data, binary.LittleEndian)
	case starts("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return fromUTF16(name, data, binary.BigEndian)
	case utf8.Valid(data):
		return string(data), nil
	}
	return fromWindows1252(data), nil
}

func fromUTF16(name string, data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%2 != 0 {
		return "", Pos{File: name}.Errorf("the file starts as UTF-16 but ends in half a character; save it again in UTF-8")
	}
	const copies = 4 // as units, as runes and as text
	if err := CheckMemory(name, copies*len(data)); err != nil {
		return "", err
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units)), nil
}

// fromWindows1252 decodes line by line, so that a UTF-8 file to which another
// program has added lines keeps the meaning of both parts.
func fromWindows1252(data []byte) string {
	var out strings.Builder
	out.Grow(len(data) + len(data)/8)
	for line := range bytes.Lines(bytes.TrimPrefix(data, []byte("\ufeff"))) {
		if utf8.Valid(line) {
			out.Write(line)
			continue
		}
		for _, b := range line {
			out.WriteRune(charmap.Windows1252.DecodeByte(b))
		}
	}
	return out.String()
}

// Clip shortens a piece of a file for a message.
func Clip(text string) string {
	const most = 60
	for i := range text {
		if i >= most {
			return text[:i] + "…"
		}
	}
	return text
}
