"""Parsing the XML that Gazebo accepts: that of TinyXML2, and of TinyXML in Classic.

Both take much that the standard forbids. lxml's recovery would take it too, but it drops text and
closes open tags, which makes another world. So what they tolerate is respelled here, line for
line, and lxml parses the result strictly. Where both read a thing, TinyXML2's reading counts.
"""

import codecs
import re
from contextlib import suppress
from string import whitespace
from typing import TYPE_CHECKING, NamedTuple
from xml.etree.ElementTree import Element

from fish_school.gazebo.sdf import Cdata

if TYPE_CHECKING:
    from lxml.etree import _Element

MAX_DEPTH = 500  # as in the newest TinyXML2

_NAME_START = r"A-Za-z_:\x80-\U0010ffff"
_NAME = rf"[{_NAME_START}][{_NAME_START}\d.-]*(?![{_NAME_START}\d.-])"
_VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s/>"']+(?![^\s/>]))"""
_ATTRIBUTE = re.compile(rf"({_NAME})\s*=\s*({_VALUE})", re.ASCII)
_TOKEN = re.compile(
    rf"""(?P<text>[^<]+)
    | (?P<tag><\s*(?P<end>/)?(?P<name>{_NAME})
        (?P<attributes>(?:\s*{_NAME}\s*=\s*{_VALUE})*)\s*(?P<empty>/)?>)
    | <!\[CDATA\[(?P<cdata>.*?)\]\]>
    | (?P<remark><!--.*?--> | <\?[^<>]*> | <\?.*?\?>)
    | (?P<doctype><!(?!--|\[CDATA\[)[^>]*>)
    | (?P<unknown><(?!\s*[{_NAME_START}/!?%])[^<>]*>)
    | (?P<broken><)""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^<>]{0,99}encoding\s*=\s*["']([\w-]+)""")

# What lxml would refuse or alter passes through it as this letter and a code point. That covers
# namespace prefixes, which to Gazebo are just part of a name.
_ESCAPE = "\u01c2"
_ESCAPED = re.compile(f"{_ESCAPE}(.{{6}})")
_UNFIT_IN_NAME = re.compile(r"^xml|[^\w.-]", re.ASCII)
_UNFIT = rf"""[\x00-\x1f<>"\ud800-\udfff\ufffe\uffff{_ESCAPE}]"""
_UNFIT_IN_CDATA = re.compile(f"{_UNFIT}|&")
_UNFIT_IN_TEXT = re.compile(
    rf"&#0*([1-9][0-9]{{0,6}});|&#x0*([1-9a-fA-F][0-9a-fA-F]{{0,5}});"
    rf"|&(?!(?:amp|lt|gt|quot|apos);)|{_UNFIT}"
)
_CDATA_MARK = "\0"  # no text holds one, since it ends the file
_PLAINER = {
    r"^Premature end of data in tag (.+) line": r"the file ends within the <\1> of line",
    r"^Opening and ending tag mismatch: (.+) line (\d+) and (.+)": (
        r"</\3> does not close the <\1> of line \2"
    ),
}


class Flaw(NamedTuple):
    """Something wrong in a file."""

    line: int
    cause: str


class XmlError(ValueError):
    """No Gazebo could parse the file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: not valid XML: {cause}")


def decode(data: bytes) -> str:
    """Return a file's text. Bytes of no known encoding become surrogates, and so are kept."""
    if data.startswith((codecs.BOM_UTF16_LE, b"<\0")):
        text = data.decode("utf-16-le", "replace")
    elif data.startswith((codecs.BOM_UTF16_BE, b"\0<")):
        text = data.decode("utf-16-be", "replace")
    else:
        text = _decode_narrow(data)
    return re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff").partition("\0")[0])


def parse(text: str) -> tuple[list[Element], list[Flaw]]:
    """Return the top-level elements, and what Gazebo skips though it is no comment."""
    from lxml import etree  # here, so that only those with a world of their own load it

    standard, skipped = _respell(text)
    # No DOCTYPE reaches lxml, so nothing can expand. Its own limits are lower than Gazebo's.
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, huge_tree=True, remove_comments=True
    )
    try:
        root = etree.fromstring(standard.encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", _unescape(error.msg))
        for theirs, ours in _PLAINER.items():
            cause = re.sub(theirs, ours, cause)
        raise XmlError(error.lineno or 1, cause.strip()) from error
    return list(_restore(root)), skipped


def _decode_narrow(data: bytes) -> str:
    # Gazebo heeds no declared encoding, so files in UTF-8 often declare another.
    with suppress(UnicodeError):
        return data.decode()
    if declared := _DECLARED_ENCODING.search(data, 0, 4096):
        encoding = declared[1].decode()
        with suppress(UnicodeError, LookupError):
            if "<".encode(encoding) == b"<":
                return data.decode(encoding)
    return data.decode(errors="surrogateescape")


def _respell(text: str) -> tuple[str, list[Flaw]]:
    """Return standard XML with one root around it all, and what was skipped."""
    pieces, skipped = ["<file>"], []
    line, depth, has_root = 1, 0, False
    values: int | None = None  # pieces of text since a start tag; None after an end tag
    for token in _TOKEN.finditer(text):
        kind, source = token.lastgroup, token[0]
        closes = bool(token["end"] and not token["empty"])  # </a/> counts as <a/>
        if not depth and has_root and (kind == "broken" or closes):
            skipped.append(Flaw(line, f"all from {_excerpt(text, token.start())} on"))
            break
        if kind == "broken":
            raise XmlError(line, _why_broken(text, token.start()))
        if kind == "unknown" or (kind == "doctype" and depth):
            values = None if values is None else values + 1
            skipped.append(Flaw(line, _excerpt(source)))
        elif kind == "tag":
            if closes and not depth:
                raise XmlError(line, f"{_excerpt(source)} closes nothing")
            opens = not (closes or token["empty"])
            depth += opens - closes
            if depth > MAX_DEPTH:
                raise ValueError(f"line {line}: nested deeper than the limit of {MAX_DEPTH}")
            has_root, values = True, 0 if opens else None
            pieces.append(_respell_tag(token))
        elif depth and (kind == "cdata" or (kind == "text" and source.strip(whitespace))):
            values = None if values is None else values + 1
            if values and values > 1:  # an element's value ends at a comment or at CDATA
                skipped.append(Flaw(line, f"{_excerpt(source)}, a second piece of one value"))
            elif kind == "cdata":
                pieces.append(_UNFIT_IN_CDATA.sub(_escape, _CDATA_MARK + token["cdata"]))
            else:
                pieces.append(_UNFIT_IN_TEXT.sub(_escape_text, source))
        if breaks := source.count("\n"):
            line += breaks
            pieces.append("<!--" + "\n" * breaks + "-->")
    return "".join(pieces) + ("" if depth else "</file>"), skipped


def _respell_tag(tag: re.Match[str]) -> str:
    name, empty = _UNFIT_IN_NAME.sub(_escape, tag["name"]), tag["empty"] or ""
    if tag["end"] and not empty:
        return f"</{name}>"
    words = [name]
    for key, value in _ATTRIBUTE.findall(tag["attributes"]):
        text = _UNFIT_IN_TEXT.sub(_escape_text, value[1:-1] if value[0] in "\"'" else value)
        words.append(f'{_UNFIT_IN_NAME.sub(_escape, key)}="{text}"')
    return f"<{' '.join(words)}{empty}>"


def _why_broken(text: str, start: int) -> str:
    for opening, what in {"<!--": "a comment", "<![CDATA[": "a CDATA section"}.items():
        if text.startswith(opening, start):
            return f"{what} is never closed"
    if text.find(">", start) < 0:
        return f"the file ends within {_excerpt(text, start)}"
    return f"{_excerpt(text, start)} does not start a proper tag"


def _excerpt(text: str, start: int = 0) -> str:
    return repr(text[start : start + 200].strip().partition("\n")[0][:50])


def _escape(match: re.Match[str]) -> str:
    return "".join(f"{_ESCAPE}{ord(character):06x}" for character in match[0])


def _escape_text(match: re.Match[str]) -> str:
    """Escape a character, or the one that a reference such as &#252; stands for."""
    code = int(match[1] or 0) or int(match[2] or "0", 16)
    is_character = 0 < code < 0xD800 or 0xDFFF < code <= 0x10FFFF
    return f"{_ESCAPE}{code:06x}" if is_character else _escape(match)


def _unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if _ESCAPE in text else text


def _restore(node: "_Element") -> Element:
    """Copy into ElementTree, which unlike lxml holds any name and any text."""
    attributes = {_unescape(key): _unescape(value) for key, value in node.items()}
    element = Element(_unescape(str(node.tag)), attributes)
    if node.text:
        text = _unescape(node.text)
        element.text = Cdata(text[1:]) if text.startswith(_CDATA_MARK) else text
    if node.tail:
        element.tail = _unescape(node.tail).replace(_CDATA_MARK, "")
    for child in node:
        element.append(_restore(child))
    return element
