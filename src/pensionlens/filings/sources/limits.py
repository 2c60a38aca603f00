"""How large a report may be, and what to tell the user of one that is larger or damaged."""

from pensionlens.errors import InputError

# Each is several times what the largest real report needs.
MOST_BYTES, MOST_PAGES, MOST_CHARACTERS, MOST_SECONDS = 300_000_000, 3_000, 20_000_000, 120
# OCR takes up to half of this on a dense page with one core, and most pages get only a glance.
_SECONDS_A_SCANNED_PAGE = 20
SPLIT_IT = "Save the accounts and their notes as a file of their own."
GET_IT_AGAIN = "Download or copy it again."


def seconds_for_scan(pages: int) -> int:
    return MOST_SECONDS + _SECONDS_A_SCANNED_PAGE * pages


def check_length(characters: int) -> None:
    if characters > MOST_CHARACTERS:
        raise InputError(f"The text is longer than the limit of {MOST_CHARACTERS:,} characters.", SPLIT_IT)
