"""Every text of the note. Each is a whole sentence or label, so that it can be translated alone."""

TITLE = "Methodological note"

ABOUT = "What the index is"
MODELS = {
    "markov-switching": (
        "The index measures the monthly movement that its series have in common, with a "
        "Markov-switching factor model after Marom, Menashe and Suchoy (2003)."
    ),
    "nieto-melo": (
        "The index measures the state of the economy that the levels of its series have in "
        "common, with the model of Melo, Nieto and Ramos."
    ),
    "leading": (
        "The index forecasts the growth of a coincident index over the next six months, with the "
        "model of Melo, Nieto and Ramos."
    ),
    "reduced-rank": (
        "The index is a weighted mean of the changes in its components, paired with a leading "
        "index that forecasts it, after Cubadda (2004)."
    ),
    "gdp-forecast": (
        "The model forecasts quarterly growth up to four quarters ahead from the common factors "
        "of its series, after Camba-Mendez, Kapetanios, Smith and Weale (2001)."
    ),
}
CYCLES = {
    "classical": "The model also gives the probability of a recession, in which activity falls.",
    "growth": (
        "The model also gives the probability of a recession, in which growth is below its trend."
    ),
}
NOT_OFFICIAL = "That probability is an estimate, and not an official dating of recessions."
ANCHORED = "The size and the trend of its growth are set by {anchor}."
TARGET = "The series that is forecast is {target}."
OUTLOOK_UNPROVEN = (
    "The outlook for the next twelve months has not beaten a constant probability on the index's "
    "own record."
)
IN_FORCE = (
    "This note describes vintage {vintage}, of {as_of}, which used version {definition} of the "
    "definition and version {method} of the method."
)

SOURCES = "Sources"
SOURCES_HEAD = ("Series", "Use", "Frequency", "From", "Through")
ROLES = {
    "component": "Component",
    "anchor": "Anchor",
    "target": "Forecast target",
    "leading": "Leading series",
}
FREQUENCIES = {"monthly": "Monthly", "quarterly": "Quarterly"}
AS_KNOWN = "Each vintage uses only the figures that had been released by its date."
SAMPLE_START = "The model's sample begins in {month}."
LEADING_SERIES = "The leading series are there to foretell the months ahead."

ADJUSTMENTS = "Adjustments"
ADJUSTMENTS_HEAD = ("Series", "Enters as", "Seasonal adjustment by the index")
ADJUSTED = "The index reads each series in the form that the table gives."
TRANSFORMS = {
    "log-difference": "Percent change",
    "difference": "Change",
    "rate": "Value",
    "log-level": "Logarithm of the level",
    "second-difference": "Change in the change",
    "log-second-difference": "Change in the percent change",
}
SEASONALS = {
    "none": "None",
    "moving": "A pattern that moves over the years",
    "dummies": "A fixed pattern",
    "x13": "X-13ARIMA-SEATS",
}
UNADJUSTED = "A series that the index does not adjust may have been adjusted by its publisher."
HOLIDAYS = (
    "Adjustment allows for the working days and holidays of the country with the code {code}."
)
DEFLATED = "{series} is divided by {deflator}, to remove changes in prices."
SPLICED = "{series} is carried back with the changes in {earlier}."
INVERTED = "{series} enters with its sign reversed."

WEIGHTS = "Weights"
WEIGHTS_HEAD = ("Series", "Weight", "Share of contributions")
ESTIMATED = "The parameters come from estimation {estimation}, made on the data known on {as_of}."
WEIGHT_IS = (
    "A weight applies to the series' change in its own units, so a series that moves little can "
    "have a large weight and little effect."
)
SHARE_IS = (
    "The share is the series' part in the size of all series' contributions to growth, over the "
    "last ten years."
)
NO_WEIGHTS = "The series act through common factors, and have no single weights."

EVENTS = "Events"
EVENTS_HEAD = ("Period", "Treatment", "Series", "Reason")
EVENT_IS = "An event records a judgement of some values, and changes no month that had frozen."
NO_EVENTS = "No value has been set aside or corrected for a special event."
EVENT_KINDS = {"distortion": "Distortion", "break": "Break", "ignore": "Ignored"}
EVENT_MEANINGS = {
    "distortion": "A distortion stays in growth and in the level, and is no evidence of the cycle.",
    "break": "A break is a step in a series, which is estimated and removed.",
    "ignore": "An ignored value is treated as missing.",
}
ALL_SERIES = "All"

POLICY = "Revision policy"
PROVISIONAL = "A month is provisional at first, and its figures may change in each new vintage."
FREEZES = "A month freezes once every monthly series that it needs has reported it."
FREEZES_WITH_ANCHOR = (
    "A quarter's months freeze together, once the monthly components and {anchor} have reported "
    "them, and the quarter then grows as that series did."
)
LATE = "A series is no longer waited for once it is more than {days} days behind its usual date."
AT_ONCE = "A month's figures freeze when they are first published."
MAX_WAIT = "A month freezes at the latest when any component is {months} months further on."
FINAL = "No later release, estimation or definition changes a frozen month."
DRIFT = "The published history can therefore differ from what today's data would give."
FROZEN_THROUGH = "In this vintage, the months through {month} are frozen."
BACK_HISTORY = (
    "The first vintage, of {as_of}, published the earlier months at once, with the benefit of "
    "hindsight."
)
REESTIMATIONS = {
    "monthly": "The model is estimated again every month.",
    "quarterly": "The model is estimated again every quarter.",
    "yearly": "The model is estimated again every year.",
    "never": "The model is estimated again only when its analysts decide to.",
}
CALENDAR = "The index is published on dates that are announced in advance."
ERRATUM_IS = (
    "If a frozen month rests on a wrong input, a public erratum gives the value that it would "
    "have had, and the frozen value stays."
)
ERRATA = "Errata"
ERRATA_HEAD = ("Erratum", "Month", "Reason")
NO_ERRATA = "No erratum has been issued."
