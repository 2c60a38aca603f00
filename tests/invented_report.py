"""The parts of an invented annual report, and the figures that they give."""

from pensionlens.filings.fields.finding import is_wanted
from pensionlens.filings.reading import read_report
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.sources.text import text_pages

COVER = """Quillon Mills plc
Annual Report for the year ended 31 March 2019
Independent auditor's report to the members of Quillon Mills plc
Accounts for the year ended 31 March 2019, with comparatives for the year ended 31 March 2018
24 Retirement benefits
"""
INTRODUCTION = "The Group operates a defined benefit scheme in the UK, which an actuarial firm values.\n"
RATES = """The principal actuarial assumptions were as follows:
2019 2018
Rate of increase in salaries 3.60% 3.50%
Discount rate 2.45% 2.70%
Inflation (CPI) 2.20% 2.10%
Inflation (RPI) 3.20% 3.10%
"""
BALANCE = """The amounts in the balance sheet are as follows:
2019 2018
£000 £000
Fair value of scheme assets 41,250 39,900
Present value of defined benefit obligations (48,730) (46,020)
Deficit in the scheme (7,480) (6,120)
"""
MOVEMENT = """The changes in the obligation are as follows:
2019 2018
£000 £000
Opening defined benefit obligation 46,020 45,000
Current service cost 310 300
Interest cost 1,230 1,210
Actuarial losses 2,870 1,110
Benefits paid (1,700) (1,600)
Closing defined benefit obligation 48,730 46,020
"""
CORE = {"discount_rate": 2.45, "obligation": 48_730_000, "plan_assets": 41_250_000}


def document(text):
    return Document("invented.txt", text_pages(text, is_wanted))


def read(*parts, country="GB"):
    return read_report(document(COVER + "".join(parts)), country)


def accepted(figures):
    return {figure.column: figure.value for figure in figures if not figure.doubt}


def core(reading):
    return {column: value for column, value in accepted(reading.figures).items() if column in CORE}
