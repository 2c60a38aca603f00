"""Our choice of code page beside chardet's, on scheme tables with invented names in 24 locales.

    pip install chardet faker
    python benchmarks/code_pages.py [SEED]

chardet is given only the pages that ours chooses among.
"""

import sys
from collections import Counter
from itertools import product
from pathlib import Path

import chardet
from faker import Faker

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.tabular.decoding import PAGES, infer_code_page

LOCALES = {
    "cp1252": "fr_FR:EUR de_DE:EUR es_ES:EUR pt_BR:BRL it_IT:EUR sv_SE:SEK da_DK:DKK no_NO:NOK fi_FI:EUR nl_NL:EUR",
    "cp1250": "pl_PL:PLN cs_CZ:CZK hu_HU:HUF sk_SK:EUR hr_HR:EUR sl_SI:EUR",
    "cp1254": "tr_TR:TRY",
    "cp1257": "lt_LT:EUR",
    "cp1251": "ru_RU:RUB",
    "cp1253": "el_GR:EUR",
    "cp949": "ko_KR:KRW",
    "cp932": "ja_JP:JPY",
    "gb18030": "zh_CN:CNY",
    "cp950": "zh_TW:TWD",
}
COMPANIES, REPEATS = (3, 10, 50), 4


def tables(seed):
    """Whether a table has columns of country and currency, its text, and its bytes."""
    for page, locales in LOCALES.items():
        for locale, currency in (each.split(":") for each in locales.split()):
            fake = Faker(locale)
            fake.seed_instance(seed)
            for count, has_country, _ in product(COMPANIES, (True, False), range(REPEATS)):
                header, where = (
                    (";country;currency", f";{locale[-2:]};{currency}") if has_country else ("", "")
                )
                rows = [f"{at};{fake.company()}{where};2018-12-31;3,1;1200;1000\n" for at in range(count)]
                text = f"scheme_id;name{header};year_end;discount_rate;obligation;plan_assets\n" + "".join(
                    rows
                )
                content = text.encode(page, "ignore")
                if not content.isascii():
                    yield has_country, content.decode(page), content


def ours(content):
    try:
        return infer_code_page(content, InputFile(Path(), ""))[0]
    except InputError:
        return None


def theirs(content):
    pages = [page.replace("euc_jp", "euc_jis_2004") for page in PAGES]
    return chardet.detect(content, include_encodings=pages, prefer_superset=True)["encoding"]


def main(seed=0):
    counts = Counter()
    for has_country, text, content in tables(seed):
        for name, choose in (("pensionlens", ours), (f"chardet {chardet.__version__}", theirs)):
            page = choose(content)
            outcome = (
                "refused"
                if page is None
                else "right"
                if content.decode(page, "replace") == text
                else "misread"
            )
            counts[has_country, name, outcome] += 1
    print("| Country and currency | Reader | Right | Refused | Misread |\n|---|---|---|---|---|")
    for has_country, name in dict.fromkeys(key[:2] for key in counts):
        figures = " | ".join(str(counts[has_country, name, each]) for each in ("right", "refused", "misread"))
        print(f"| {'Given' if has_country else 'Absent'} | {name} | {figures} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
