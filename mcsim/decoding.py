"""Text as people save it, and as a spreadsheet opens it."""

_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def decoded(content: bytes) -> tuple[str, str] | None:
    """The text, with \\n for every line end, and the name of its encoding. None if it is no text."""
    import chardet  # which `mcsim --help` does not need

    length = len(content.rstrip(b"\0")) + 1  # old programs pad a file to a whole block
    encoding = chardet.detect(content, include_encodings=_ENCODINGS, max_bytes=length)["encoding"]
    if encoding is None:
        return None
    text = content.decode(encoding, "replace").rstrip("\0\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def no_formula(text: str) -> str:
    """A spreadsheet takes text that starts with = + - or @ for a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
