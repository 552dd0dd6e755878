"""Messages of one line each. Errors and warnings go to standard error."""

from __future__ import annotations

import re
import sys

from .flags import flag


def report(kind: str, text: str) -> None:
    print(f"rdfenc: {kind}: {' '.join(text.split())}", file=sys.stderr)


def say(topic: str, text: str) -> None:
    """A line of a command's account of its work."""
    if topic == "warning":
        report(topic, text)
    else:
        print(f"{topic:8} {' '.join(text.split())}", flush=True)


def as_convert_flags(text: str, command: str = "") -> str:
    """Rewords advice that names arguments of `rdfenc.convert`."""
    text = re.sub(r"convert with (?=\w+=)", "use ", text) if command else text
    return re.sub(
        r"\b(particles|group_by|tree)=", lambda match: f"{command}{flag(match[1])} ", text
    )


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    report("warning", str(message))


def one_line(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    text = str(error).replace("ask to overwrite it", "pass --overwrite")
    return text or type(error).__name__
