"""The words that statistical tables use, in the languages that the reader knows."""

import re
import unicodedata
from functools import lru_cache


def plain(text: str) -> str:
    """`text` in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i").replace("ł", "l"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", plain(text)))


def folded(text: str) -> str:
    """The words of a heading, as the lists below have them."""
    return _folded(text[:200])


def _listed(text: str) -> frozenset[str]:
    return frozenset(folded(word) for word in text.split(","))


def _any_of(stems: str) -> re.Pattern[str]:
    """Matches where a word starts with one of the stems. A stem that ends in $ is a whole word."""
    choices = (plain(stem).replace("$", r"\b") for stem in stems.split())
    return re.compile(rf"(?<!\w)(?:{'|'.join(choices)})")


_MONTH_NAMES = """
january february march april may june july august september october november december
enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre
janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
janvier février mars avril mai juin juillet août septembre octobre novembre décembre
januar/jänner februar/feber märz/maerz/mrz april mai juni juli august september oktober november
dezember
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
januari februari maart/mrt/maret april mei/maj juni juli augustus/augusti/agustus september oktober
november desember
január február március április május június július augusztus szeptember október november
december
ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık
styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień
январь/января февраль/февраля марта апрель/апреля май/мая июнь/июня июль/июля августа
сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря
ינואר פברואר מרץ/מרס אפריל מאי יוני יולי אוגוסט ספטמבר אוקטובר נובמבר דצמבר
"""


def _months() -> dict[str, int]:
    """Each name, and each abbreviation of three letters or more that fits only one month."""
    meanings: dict[str, set[int]] = {}
    for position, spellings in enumerate(plain(_MONTH_NAMES).split()):
        for name in spellings.split("/"):
            for length in range(3, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(position % 12 + 1)
    return {word: min(months) for word, months in meanings.items() if len(months) == 1}


MONTHS = _months()
ROMAN = {word: n for n, word in enumerate("i ii iii iv v vi vii viii ix x xi xii".split(), 1)}  # noqa: SIM905
ORDINALS = {
    word: number
    for number, spellings in enumerate(
        (
            "first, primer, primero, primeiro, premier, erstes, primo",
            "second, segundo, deuxième, zweites, secondo",
            "third, tercer, tercero, terceiro, troisième, drittes, terzo",
            "fourth, cuarto, quarto, quatrième, viertes",
        ),
        1,
    )
    for word in _listed(spellings)
}

YEAR = _listed(
    "year, years, yr, yyyy, año, anio, anyo, años, ano, année, an, jahr, anno, jaar, år, rok,"
    "yıl, год, שנה, 年, 년"
)
MONTH = _listed(
    "month, months, m, mm, mo, mes, meses, mois, monat, monate, mese, maand, månad, måned, месяц,"
    "חודש, 月, 月份, 月期, 월, เดือน, माह"
)
QUARTER = _listed(
    "quarter, quarters, q, qtr, qr, t, tr, tri, trim, trimestre, quart, quartal, vj,"
    "vierteljahr, k, kv, kw, kvartal, kwartaal, kwartał, ç, çeyrek, кв, квартал, רבעון, 분기,"
    "季度, 四半期"
)
DAY = _listed("day, dd, día, jour, tag, giorno, 日, 일")
HALF = _listed("h, s, half, sem, semester, semestre, halbjahr, hj")
WHOLE_YEAR = _listed(
    "annual, anual, annuel, annuelle, average, avg, total, jj, fy, cy, promedio, média, moyenne,"
    "jahresdurchschnitt, 年度, 年平均, 平均"
)
PROVISIONAL = _listed(
    "p, r, e, pr, rp, prel, prelim, preliminary, preliminar, preliminares, prov, provisional,"
    "provisoire, provisório, provvisorio, vorläufig, rev, revised, revisado, révisé, est,"
    "estimate, estimated, estimado, final, definitive, definitivo, définitif, endgültig, flash,"
    "avance"
)
FILLERS = PROVISIONAL | _listed("de, del, do, of, st, nd, rd, th, er, o, a, ème, to, bis, г, 第")

PERIOD = (YEAR | MONTH | QUARTER) - _listed("m, q, k, ç, an, tr") | _listed(
    "date, dates, period, periods, time, time period, observation date, sasdate, ref date, fecha,"
    "periodo, data, datum, zeit, zeitraum, période, période de référence, tid, tempo, perioden,"
    "tarih, дата, период, תאריך, תקופה, 時点, 年月, 시점, yearmonth, yyyymm, reference period,"
    ".excel, .excel_first, .excel_last"
)
FRED_MD = "sasdate"
"""The heading of the periods in FRED-MD and FRED-QD."""
VALUE = _listed(
    "value, values, obs value, observation, observations, observation value, data value,"
    "datavalue, val, valor, valeur, wert, valore, waarde, värde, dato, osservazione, 値"
)
NO_NAME = _listed("value, values, obs value, observation, observation value, data value, val")
IDENTIFIER = (
    *("series", "series id", "seriesid", "series code", "seriescode", "series key", "vector"),
    *("vecteur", "idbank", "cdid", "key", "series reference", "idserie", "clave", "データコード"),
    *("mnemonic", "ticker", "serie", "series name"),
)
"""Headings of a series' own name, the best first."""
RELEASED = _listed(
    "released at, release date, realtime start, realtime start date, vintage, vintage date,"
    "publication date"
)
SUPERSEDED = _listed("realtime end, realtime end date")

HOUSEKEEPING = _any_of(
    "updat release publi vintage realtime first$ last$ start$ end$ base$ created download extract "
    "actualiz atualiz mise$ stand$ aktualis dernière 収録 最終"
)
"""In the heading of dates that are not the periods of the values."""
REMARK = re.compile(
    r"(?:^| )(?:flags?|status|footnotes?(?: codes?| text)?|notes?|notas?|comments?|remarks?|symbol"
    r"|conf|decimals|terminated|estado|statut|noteref|latest|observaciones|annotation"
    r"|qualitat|quality|qualite|calidad|tipo de dato)$"
)
"""Matches the heading of a column that says something about a value, but not whose it is."""
CODE = _any_of("code$ codes$ id$ código cod$")
ABOUT = _any_of(
    "unit$ units$ unidad unité einheit unidade frequen frecuencia periodicid source fuente fonte "
    "quelle transform factors$ multiplier currency decimals weight pondera gewicht 単位"
)
"""In the label of a row that describes the series of a table."""
OF_MONTHS = _any_of(
    "month mon$ mth mnth mes$ meses mois monat mese$ maand månad måned miesiąc měsíc mesiac mesec "
    "hónap kuukausi luna$ ay$ aylar bulan tháng месяц місяць μήνας חודש 月 월 mėnuo mėnes kuu$ "
    "mjesec mnd$ mánuð muaj mwezi buwan месец شهر الشهر ماه$ ամիս თვე"
)
OF_QUARTERS = _any_of(
    "quart(?!il|ie) qtr trim vierteljahr kvartal kwarta çeyrek triwulan квартал רבעון 분기 "
    "季 四半期 ketvirt ceturks neljänne negyedév čtvrtlet štvrťrok četrtlet tromjeseč тримесеч"
)
PART_OF_YEAR = re.compile(f"{OF_MONTHS.pattern}|{OF_QUARTERS.pattern}")
"""In the heading of numbers that count months or quarters."""
DURATION = re.compile(
    _any_of("duration duración duração durée dauer maturit tenor laufzeit plazo horizon").pattern
    + r"|\bin (?:months|quarters)\b|\bmonths (?:unemployed|since|ahead|old)\b"
)
"""In the heading of months or quarters that measure how long, and not when."""
OTHER_PART = _any_of(
    "half semest halbjahr halvår półrocz полугод bimest cuatrimest quadrimest tertial week$ weeks$ "
    "semana$ semanas$ semaine woche$ kalenderwoche"
)
"""In the heading of numbers that count other parts of a year."""
NUMBERING = _any_of(
    "line línea linha ligne zeile lfd no$ nr$ n$ num item row$ rank code código cod$ id$ region "
    "sector secteur group grupo class division district area$ zone categor type$ age$ edad$ "
    "canton kanton provinc state$ county departament municip land$ ward$ quartier branch rama$ size"
)
"""In the heading of numbers that count something else."""
KINDS = _listed(
    "industry, industries, product, products, commodity, section, sección, chapter, dept, store,"
    "coicop, nace, naics, isic, duration, maturity, tenor, horizon"
)
"""The same, but only as the whole heading: "Gross domestic product" may stand over months."""
QUANTILE = _any_of("quartil cuartil kvartil quintil decil percentil")
"""In a heading under which Q1 or 1 is a part of a population."""
FISCAL = re.compile(r"\b(?:(?:fiscal|financial) (?:year|quarter|month|period)|fy)\b")
"""In the heading of periods that need not be those of the calendar."""
SUMMARY = _any_of(
    "total sum$ summe insgesamt average avg$ mean$ median min$ max$ minimum maximum annual anual "
    "annuel year$ ytd$ promedio média moyenne durchschnitt jahres acumul cumul cum$ change "
    "variac var$ variation veränderung growth weight pondera gewicht % 平均 合計 前年 前月"
)
"""In the label of a row that sums up other rows."""


def names_part_of_year(heading: str) -> bool:
    text = folded(heading)
    return bool(PART_OF_YEAR.search(text)) and not DURATION.search(text)
