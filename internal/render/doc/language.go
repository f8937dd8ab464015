package doc

import (
	"cmp"

	"golang.org/x/text/language"
)

// Language has the few words of a document that follow its author's language.
type Language struct {
	// Tag is as in fr or pt-BR. By it a browser hyphenates, chooses fonts and reads aloud.
	Tag string

	Figure   string
	Table    string
	Section  string
	Equation string
	Contents string
}

// English is the language of a document that names none.
var English = LanguageOf(language.English)

// LanguageOf gives English words to a language for which mcrun has none.
func LanguageOf(tag language.Tag) Language {
	base, _ := tag.Base()
	script, _ := tag.Script() // it is guessed if the tag has none: zh-TW is written in Hant
	found := cmp.Or(vocabulary[base.String()+"-"+script.String()], vocabulary[base.String()], vocabulary["en"])
	return Language{
		Tag:      tag.String(),
		Figure:   found.figure,
		Table:    found.table,
		Section:  found.section,
		Equation: found.equation,
		Contents: found.contents,
	}
}

type nouns struct {
	figure, table, section, equation, contents string
}

// vocabulary goes by the language, with its script where it has two.
var vocabulary = map[string]nouns{
	"ar":      {"شكل", "جدول", "قسم", "معادلة", "المحتويات"},
	"bg":      {"Фигура", "Таблица", "Раздел", "Уравнение", "Съдържание"},
	"ca":      {"Figura", "Taula", "Secció", "Equació", "Índex"},
	"cs":      {"Obrázek", "Tabulka", "Oddíl", "Rovnice", "Obsah"},
	"da":      {"Figur", "Tabel", "Afsnit", "Ligning", "Indhold"},
	"de":      {"Abbildung", "Tabelle", "Abschnitt", "Gleichung", "Inhaltsverzeichnis"},
	"el":      {"Σχήμα", "Πίνακας", "Ενότητα", "Εξίσωση", "Περιεχόμενα"},
	"en":      {"Figure", "Table", "Section", "Equation", "Contents"},
	"es":      {"Figura", "Tabla", "Sección", "Ecuación", "Índice"},
	"fa":      {"شکل", "جدول", "بخش", "معادله", "فهرست مطالب"},
	"fi":      {"Kuva", "Taulukko", "Luku", "Yhtälö", "Sisällys"},
	"fr":      {"Figure", "Tableau", "Section", "Équation", "Table des matières"},
	"he":      {"איור", "טבלה", "סעיף", "משוואה", "תוכן עניינים"},
	"hi":      {"चित्र", "तालिका", "अनुभाग", "समीकरण", "विषय-सूची"},
	"hr":      {"Slika", "Tablica", "Odjeljak", "Jednadžba", "Sadržaj"},
	"hu":      {"Ábra", "Táblázat", "Szakasz", "Egyenlet", "Tartalomjegyzék"},
	"id":      {"Gambar", "Tabel", "Bagian", "Persamaan", "Daftar Isi"},
	"it":      {"Figura", "Tabella", "Sezione", "Equazione", "Indice"},
	"ja":      {"図", "表", "セクション", "式", "目次"},
	"ko":      {"그림", "표", "섹션", "식", "목차"},
	"nb":      {"Figur", "Tabell", "Avsnitt", "Ligning", "Innhold"},
	"nl":      {"Figuur", "Tabel", "Paragraaf", "Vergelijking", "Inhoudsopgave"},
	"nn":      {"Figur", "Tabell", "Avsnitt", "Likning", "Innhald"},
	"no":      {"Figur", "Tabell", "Avsnitt", "Ligning", "Innhold"},
	"pl":      {"Rysunek", "Tabela", "Sekcja", "Równanie", "Spis treści"},
	"pt":      {"Figura", "Tabela", "Seção", "Equação", "Índice"},
	"ro":      {"Figura", "Tabelul", "Secțiunea", "Ecuația", "Cuprins"},
	"ru":      {"Рисунок", "Таблица", "Раздел", "Уравнение", "Содержание"},
	"sk":      {"Obrázok", "Tabuľka", "Oddiel", "Rovnica", "Obsah"},
	"sl":      {"Slika", "Tabela", "Razdelek", "Enačba", "Kazalo"},
	"sr":      {"Слика", "Табела", "Одељак", "Једначина", "Садржај"},
	"sr-Latn": {"Slika", "Tabela", "Odeljak", "Jednačina", "Sadržaj"},
	"sv":      {"Figur", "Tabell", "Avsnitt", "Ekvation", "Innehåll"},
	"th":      {"รูปที่", "ตารางที่", "หัวข้อ", "สมการที่", "สารบัญ"},
	"tr":      {"Şekil", "Tablo", "Bölüm", "Denklem", "İçindekiler"},
	"uk":      {"Рисунок", "Таблиця", "Розділ", "Рівняння", "Зміст"},
	"vi":      {"Hình", "Bảng", "Mục", "Phương trình", "Mục lục"},
	"zh":      {"图", "表", "小节", "式", "目录"},
	"zh-Hant": {"圖", "表", "小節", "式", "目錄"},
}
