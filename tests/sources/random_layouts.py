"""Known series, written in a random one of the layouts that agencies use."""

import csv
import io
import random
from dataclasses import dataclass

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV"]
BRANCHES = (
    "Farming,Quarrying,Workshops,Power,Building,Shops,Haulage,Inns,Banks,Schools,Clinics,"
    "Theatres,Repairs,Fishing"
)
TITLES = ["Levels", "Growth on the year", "Urban areas"]


@dataclass
class Sheet:
    """Blocks of labelled series over the same periods. None is a gap."""

    per_year: int
    periods: list[int]
    blocks: list[list[tuple[str, list[float | None]]]]

    def truth(self):
        """Each series as its periods a year and its observations."""
        return [
            (
                self.per_year,
                {p: v for p, v in zip(self.periods, values, strict=True) if v is not None},
            )
            for block in self.blocks
            for _, values in block
        ]


def written(seed):
    """The series, and a file that holds them."""
    rng = random.Random(seed)
    sheet = _sheet(rng)
    layout = rng.choice([_down, _across] if sheet.per_year == 1 else [_down, _across, _grid])
    rows = (_long if rng.random() < 0.25 else layout)(sheet, rng)
    title = [["Table 4. Output of Examplia"], []] * rng.randrange(2)
    note = [[], ["Source: the statistical office"]] * rng.randrange(2)
    stream = io.StringIO()
    csv.writer(stream, delimiter=rng.choice(",;\t")).writerows([*title, *rows, *note])
    return sheet.truth(), stream.getvalue()


def _sheet(rng):
    per_year = rng.choice([12, 12, 4, 4, 1])
    start = rng.randrange(1990, 2015) * per_year + rng.choice([0, rng.randrange(per_year)])
    count = rng.choice([4, 6, 8] if per_year == 1 else [6, 8, 12, 24, 27])
    labels = BRANCHES.split(",")[: rng.choice([1, 2, 3, 4, 4, 12, 14])]
    if len(labels) > 1 and rng.random() < 0.35:
        labels[-1] = labels[rng.randrange(len(labels) - 1)] = "Other"

    def values():
        centre, spread = rng.choice([(100, 9), (0, 2), (2005, 9), (7, 1)])
        drawn = [round(rng.gauss(centre, spread), 2) for _ in range(count)]
        return [
            None if 0 < n < count - 1 and rng.random() < 0.05 else v for n, v in enumerate(drawn)
        ]

    blocks = [[(label, values()) for label in labels] for _ in range(rng.choice([1, 1, 2, 3]))]
    return Sheet(per_year, list(range(start, start + count)), blocks)


def _cell(value):
    return ".." if value is None else f"{value:.2f}"


def _calendar(sheet, rng):
    """The headings of the cells that date a value, and those cells for each period."""
    split = [divmod(period, sheet.per_year) for period in sheet.periods]
    if sheet.per_year == 1:
        return ["Year"], [[year] for year, _ in split]
    names, word = (MONTHS, "Month") if sheet.per_year == 12 else (ROMAN, "Quarter")
    style = rng.choice(["whole", "whole", "named", "numbered"])
    if style == "whole":
        return ["Period"], [[f"{year}{word[0]}{n + 1}"] for year, n in split]
    parts = [[year, names[n] if style == "named" else n + 1] for year, n in split]
    if rng.random() < 0.4:  # The year is given once.
        parts = [parts[0], *([y if n in (1, names[0]) else "", n] for y, n in parts[1:])]
    return rng.choice([["Year", word], ["Year", "Period"], ["", ""]]), parts


def _tops(sheet, rng):
    """What stands above each block: a caption, an empty row, or nothing."""
    style = rng.choice(["caption", "spaced caption", "space", "nothing"])
    return [
        [[]] * (number > 0 and "space" in style) + [[TITLES[number]]] * ("caption" in style)
        for number in range(len(sheet.blocks))
    ]


def _down(sheet, rng):
    headings, dates = _calendar(sheet, rng)
    rows, again, coded = [], rng.random() < 0.5, rng.random() < 0.2
    for top, block in zip(_tops(sheet, rng), sheet.blocks, strict=True):
        header = [[""] * coded + [*headings, *(label for label, _ in block)]]
        rows += top + header if again else header * (not rows) + top
        for n, date in enumerate(dates):
            rows.append(["07"] * coded + [*date, *(_cell(values[n]) for _, values in block)])
    return rows


def _stubs(block, style, first):
    """The cells that label each line of a block."""
    if style == "lines":
        return [[n, label] for n, (label, _) in enumerate(block, first)]
    if style == "numbers only":
        return [[n] for n, _ in enumerate(block, first)]
    if style == "roman":
        return [[ROMAN[n], label] for n, (label, _) in enumerate(block)]
    return [["  " * (style == "indented" and label == "Other") + label] for label, _ in block]


def _across(sheet, rng):
    _, dates = _calendar(sheet, rng)
    style = rng.choice(["labels", "indented", "lines", "numbers only", "roman"])
    corner = "Line" if style == "numbers only" else rng.choice(["", "Line", "Item"])
    rows, again, restart = [], rng.random() < 0.5, rng.random() < 0.5
    for number, (top, block) in enumerate(zip(_tops(sheet, rng), sheet.blocks, strict=True)):
        stubs = _stubs(block, style, 1 if restart else 1 + number * len(block))
        header = [["", *[""] * (len(stubs[0]) - 1), *line] for line in zip(*dates, strict=True)]
        header[0][0] = corner
        rows += top + header if again else header * (not rows) + top
        rows += [[*stub, *map(_cell, v)] for stub, (_, v) in zip(stubs, block, strict=True)]
    return rows


def _long(sheet, rng):
    headings, dates = _calendar(sheet, rng)
    dates = [
        [date[0] or p // sheet.per_year, *date[1:]]
        for p, date in zip(sheet.periods, dates, strict=True)
    ]
    measure = rng.choice(["Measure", "Tipo de dato", "Status", None])
    numbered = rng.random() < 0.3 and len(sheet.blocks[0]) > 1
    lines = [
        (n, [k if numbered else label, *[TITLES[b]] * bool(measure), *date, _cell(values[n])])
        for b, block in enumerate(sheet.blocks)
        for k, (label, values) in enumerate(block, 1)
        for n, date in enumerate(dates)
    ]
    order = rng.choice(["series", "period", "none"])
    if order == "period":
        lines.sort(key=lambda line: line[0])
    if order == "none":
        rng.shuffle(lines)
    return [["Region", *[measure] * bool(measure), *headings, "Value"], *(row for _, row in lines)]


def _grid(sheet, rng):
    """Years by months, either way round, with one grid for the first series of each block."""
    sheet.blocks = [block[:1] for block in sheet.blocks]
    years = sorted({period // sheet.per_year for period in sheet.periods})
    named = MONTHS if sheet.per_year == 12 else rng.choice([ROMAN[:4], ["Q1", "Q2", "Q3", "Q4"]])
    parts = rng.choice([named, named, list(range(1, sheet.per_year + 1))])
    rows, turned, again = [], rng.random() < 0.5, rng.random() < 0.5
    for top, ((_, values),) in zip(_tops(sheet, rng), sheet.blocks, strict=True):
        cells = dict(zip(sheet.periods, map(_cell, values), strict=True))
        grid = [["", *parts]] + [
            [year, *(cells.get(year * sheet.per_year + n, "") for n in range(sheet.per_year))]
            for year in (years[::-1] if again and rng.random() < 0.3 else years)
        ]
        header, *body = zip(*grid, strict=True) if turned else grid
        rows += [*top, header, *body] if again else [header] * (not rows) + top + body
    return rows
