"""Parsing other people's XML, and the characters that no XML can hold."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse_xml(content: bytes, on_element: Callable[[Element], None] | None = None) -> Element:
    """The document without namespaces, which many programs declare wrongly. Every fault is a ValueError.

    `on_element` sees each element as soon as it is complete.
    """
    builder = TreeBuilder()

    def end(tag: str) -> None:
        element = builder.end(tag.rpartition(":")[2])
        if on_element:
            on_element(element)

    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(content.lstrip(), True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(str(error)) from error
    return builder.close()
