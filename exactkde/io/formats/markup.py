"""XML, parsed so that no entity expands and no other file is opened."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import Any

from ...core.errors import InputError, LimitError
from ..tables.source import Source


def root_name(source: Source) -> str | None:
    """The first element's name in lower case, without its prefix. None if the content is not XML."""
    head = source.head_text()
    if not re.match(r"\s*<[?!a-zA-Z]", head):
        return None
    first = re.search(r"<(?:[\w.-]{1,50}:)?([a-zA-Z][\w.-]*)", re.sub(r"(?s)<!--.*?(?:-->|$)", "", head))
    return first[1].lower() if first else ""


def local_name(element: Any) -> str:
    """Its tag without the namespace."""
    return str(element.tag).rpartition("}")[2]


def elements(source: Source) -> Iterator[Any]:
    """Each element as it ends, so the root comes last."""
    from defusedxml import DefusedXmlException, ElementTree

    declared = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", source.head_text())
    text = source.text()
    if declared and source.guessed_encoding and not declared[1].lower().startswith("utf"):
        source.encoding = declared[1]
        text = source.text()
    try:
        for _, element in ElementTree.iterparse(io.StringIO(text.lstrip())):
            yield element
    except DefusedXmlException as error:
        raise LimitError(
            f"{source.name} declares XML entities, which can expand without limit: remove its DOCTYPE"
        ) from error
    except (ElementTree.ParseError, UnicodeError) as error:
        raise InputError(f"{source.name} is not valid XML ({error}): fetch or save it again") from error


def root_of(source: Source) -> Any:
    """The whole document."""
    *_, root = elements(source)
    return root


def rewritten(root: Any) -> bytes:
    """A document as UTF-8 for another reader, with no DOCTYPE, instruction or schema to follow."""
    from xml.etree.ElementTree import tostring

    namespace = str(root.tag).removesuffix(local_name(root))
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
        element.attrib = {name: value for name, value in element.attrib.items() if "chemaLocation" not in name}
    if namespace:
        root.set("xmlns", namespace[1:-1])
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))
