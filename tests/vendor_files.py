"""Small tables in vendors' layouts, and what to look at once they are read."""

import pandas as pd

FIGURES = {"WC18806": (2.5, 2.9), "WC18809": (400, 430), "WC18807": (390, 410)}
COMPANIES = ("A1", "B2")


def series(item, values=None, periods=(2017, 2018), label="£", code="{}({})", companies=COMPANIES):
    """A sheet as the add-in writes it, with a column for each company."""
    return [
        ["Name", *(f"{key} PLC - {item} NAME" for key in companies)],
        ["Code", *(code.format(key, item) for key in companies)],
        ["CURRENCY", *[label] * len(companies)],
        *(
            [period, *[value] * len(companies)]
            for period, value in zip(periods, values or FIGURES[item], strict=True)
        ),
    ]


def book(more=(), **options):
    sheets = {f"S{at}": series(item, **options) for at, item in enumerate(FIGURES)}
    return {"ds.xlsx": sheets | dict(more)}


def first(ingested, *columns):
    return [None if pd.isna(value) else value for value in ingested.schemes.loc[0, list(columns)]]


def problems(ingested):
    return sorted(set(ingested.issues["action"] + ": " + ingested.issues["problem"]))


def notes(ingested):
    return " ".join(note for file in ingested.summary.files for note in file.notes)


def one_row(**cells):
    return pd.DataFrame([cells])


def compustat(**cells):
    core = {"gvkey": 1, "datadate": "2018-12-31", "curcd": "USD", "pbarr": 4, "pbpro": 120, "pplao": 100}
    return one_row(**core | cells)


def facts(*more, rate=0.04, cik=7):
    """A table of facts from (concept, value, other fields), after a plan's three."""
    plan = "DefinedBenefitPlan"
    core = [
        (f"{plan}AssumptionsUsedCalculatingBenefitObligationDiscountRate", rate, {"unit": "pure"}),
        (f"{plan}BenefitObligation", 120, {}),
        (f"{plan}FairValueOfPlanAssets", 100, {}),
    ]
    usual = {"cik": cik, "end": "2018-12-31", "dimensions": "", "unit": "USD"}
    rows = [
        usual | {"concept": concept, "value": value} | dict(*rest) for concept, value, *rest in (*core, *more)
    ]
    return pd.DataFrame(rows, dtype="object")
