"""Download buttons, whose files are made when they are asked for.

Streamlit forgets such a file whenever the page is drawn again, so a download during a search would give nothing. Here
each button keeps one secret address for its session. `page.js` fetches that once the page has taken in what was typed.
"""

import logging
import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote
from weakref import WeakValueDictionary

import streamlit as st
from starlette.responses import PlainTextResponse, Response

from planning.cases import CaseError
from planning.dashboard.components.text import literal

MIME = "application/octet-stream"
log = logging.getLogger(__name__)


@dataclass
class Download:
    content: Callable[[], bytes]
    file: str
    token: str = field(default_factory=lambda: secrets.token_hex(16))


_BY_TOKEN: WeakValueDictionary[str, Download] = WeakValueDictionary()  # each lasts as long as its session


def download(label: str, content: Callable[[], bytes], file: str, key: str = "", **look: Any) -> None:
    """Two buttons of one label on a page need a `key`."""
    offered = st.session_state.setdefault("downloads", {}).setdefault(key or label, Download(content, file))
    offered.content = content
    offered.file = file
    _BY_TOKEN[offered.token] = offered
    name = f"download_{offered.token}"
    st.download_button(literal(label), content, file, MIME, name, on_click="ignore", icon=":material/download:", **look)


def response(token: str) -> Response:
    offered = _BY_TOKEN.get(token)
    if offered is None:
        return PlainTextResponse("This page is out of date. Reload it, and download again.", 404)
    try:
        content = offered.content()
    except CaseError as error:
        return PlainTextResponse(f"The file could not be made. {error}", 409)
    except Exception:
        log.exception("Making %s failed", offered.file)
        return PlainTextResponse("The file could not be made. The server's log has the details.", 500)
    headers = {
        "Content-Disposition": f"attachment; filename*=utf-8''{quote(offered.file)}",
        "Cache-Control": "no-store",
    }
    return Response(content, headers=headers, media_type=MIME)


def file_stem(name: str) -> str:
    """A name that every system takes for a file, without the endings of the files that it was made from."""
    bare = re.sub(r"\.(xlsx|xlsm|csv|tsv|txt|zip|json|m)\b(, sheet Sheet1\b)?", "", name, flags=re.IGNORECASE)
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]+', "-", bare).encode()[:180].decode(errors="ignore").strip(" .-") or "case"
