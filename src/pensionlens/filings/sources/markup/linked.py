"""A report package may keep the style sheets that place its text in files of their own."""

import posixpath
import re
from collections.abc import Callable
from urllib.parse import unquote

_LINK = re.compile(rb"<link\s[^<>]{1,1000}>", re.IGNORECASE)
_SHEET = re.compile(rb"""href\s*=\s*["']([^"':?#]+\.css)["'?#]""", re.IGNORECASE)
_PRINT_ONLY = re.compile(rb"""media\s*=\s*["']?print|alternate""", re.IGNORECASE)
_HEAD_BYTES, _MOST_SHEETS = 65_536, 20


def with_linked_styles(content: bytes, read: Callable[[str], bytes]) -> bytes:
    """HTML with each sheet in its link's place, on the same lines.

    `read` takes a path in or below the report's folder, and gives no bytes for a file that it cannot have.
    """

    def inlined(link: re.Match[bytes]) -> bytes:
        if not (found := _SHEET.search(link[0])) or _PRINT_ONLY.search(link[0]):
            return link[0]
        path = posixpath.normpath(unquote(found[1].decode(errors="replace")).replace("\\", "/"))
        if path.startswith(("/", "../")) or ":" in path or "\0" in path or not (sheet := read(path)):
            return link[0]
        # Only ASCII, so that the sheet has no say in the report's encoding.
        sheet = sheet.decode("ascii", "ignore").encode().translate(bytes.maketrans(b"\r\n<", b"   "))
        return b"<style>" + sheet + b"</style>" + link[0]

    head = content[:_HEAD_BYTES]
    if not head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") or not _LINK.search(head):
        return content
    return _LINK.sub(inlined, head, _MOST_SHEETS) + content[_HEAD_BYTES:]
