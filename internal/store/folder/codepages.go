package folder

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// A code page is a table that says which letter each byte stands for. The byte 0x82 is é in code page 437 (United
// States), but the Cyrillic В in code page 866. A zip file does not say which one its names use, so this file lists
// the candidates, and zipnames.go chooses among them.

// codePage turns the bytes of a name into text. What it cannot read becomes U+FFFD, the replacement character.
type codePage func(raw string) string

// codePages returns the ways in which a zip's names may be written: UTF-8 without saying so, as on macOS and Linux,
// and the code pages that Windows has for its languages. Of those that fit equally well, the first is taken.
func codePages() []codePage {
	return []codePage{
		utf8OrElse437,
		decoder(charmap.CodePage437), decoder(charmap.CodePage850), decoder(charmap.CodePage852),
		decoder(charmap.CodePage866), decoder(charmap.CodePage855), decoder(charmap.CodePage862),
		upperHalf(greek737), upperHalf(baltic775), upperHalf(turkish857), upperHalf(arabic720),
		decoder(charmap.CodePage860), decoder(charmap.CodePage863), decoder(charmap.CodePage865),
		decoder(japanese.ShiftJIS), decoder(simplifiedchinese.GBK),
		decoder(korean.EUCKR), decoder(traditionalchinese.Big5),
		decoder(charmap.Windows874), decoder(charmap.Windows1258),
		// Some programs write the code page of Notepad instead.
		decoder(charmap.Windows1252), decoder(charmap.Windows1250), decoder(charmap.Windows1251),
	}
}

// utf8OrElse437 reads a name as UTF-8 if it is valid as that, and otherwise in code page 437, the zip format's default.
func utf8OrElse437(raw string) string {
	if utf8.ValidString(raw) {
		return raw
	}
	return decoder(charmap.CodePage437)(raw)
}

func decoder(e encoding.Encoding) codePage {
	return func(raw string) string {
		text, _ := e.NewDecoder().String(raw) // it replaces what it cannot read
		return text
	}
}

// upperHalf makes a code page from a table of the letters of the bytes 128 to 255. The bytes below 128 are ASCII.
func upperHalf(table string) codePage {
	letters := []rune(table)
	return func(raw string) string {
		var text strings.Builder
		for _, b := range []byte(raw) {
			if b < utf8.RuneSelf {
				text.WriteByte(b)
			} else {
				text.WriteRune(letters[b-utf8.RuneSelf])
			}
		}
		return text.String()
	}
}

// The upper halves of the code pages that package charmap lacks.
const (
	greek737 = "" +
		"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθ" +
		"ικλμνξοπρσςτυφχψ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
		"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀" +
		"ωάέήϊίόύϋώΆΈΉΊΌΎΏ±≥≤ΪΫ÷≈°∙·√ⁿ²■\u00a0"
	baltic775 = "" +
		"ĆüéāäģåćłēŖŗīŹÄÅÉæÆōöĢ¢ŚśÖÜø£Ø×¤" +
		"ĀĪóŻżź”¦©®¬½¼Ł«»░▒▓│┤ĄČĘĖ╣║╗╝ĮŠ┐" +
		"└┴┬├─┼ŲŪ╚╔╩╦╠═╬Žąčęėįšųūž┘┌█▄▌▐▀" +
		"ÓßŌŃõÕµńĶķĻļņĒŅ’\u00ad±“¾¶§÷„°∙·¹³²■\u00a0"
	turkish857 = "" +
		"ÇüéâäàåçêëèïîıÄÅÉæÆôöòûùİÖÜø£ØŞş" +
		"áíóúñÑĞğ¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐" +
		"└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ºªÊËÈ\ufffdÍÎÏ┘┌█▄¦Ì▀" +
		"ÓßÔÒõÕµ\ufffd×ÚÛÙìÿ¯´\u00ad±\ufffd¾¶§÷¸°¨·¹³²■\u00a0"
	arabic720 = "" +
		"\u0080\u0081éâ\u0084à\u0086çêëèïî\u008d\u008e\u008f" +
		"\u0090\u0651\u0652ô¤\u0640ûù\u0621\u0622\u0623\u0624£\u0625\u0626\u0627" +
		"\u0628\u0629\u062a\u062b\u062c\u062d\u062e\u062f\u0630\u0631\u0632\u0633\u0634\u0635«»" +
		"░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
		"└┴┬├─┼╞╟╚╔╩╦╠═╬╧" +
		"╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀" +
		"\u0636\u0637\u0638\u0639\u063a\u0641µ\u0642\u0643\u0644\u0645\u0646\u0647\u0648\u0649\u064a" +
		"≡\u064b\u064c\u064d\u064e\u064f\u0650≈°∙·√ⁿ²■\u00a0"
)
