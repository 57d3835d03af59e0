"""Which depot or vehicle type a user means, by its id or its name, however that is typed."""

import re
from collections.abc import Iterable, Mapping
from typing import Protocol
from unicodedata import normalize

_NUMBER = re.compile(r"0*([0-9]+?)(?:\.0+)?")


class Identified(Protocol):
    @property
    def id(self) -> str: ...


def folded(text: str) -> str:
    """Case, spaces and the zeros before a number make no difference."""
    number = _NUMBER.fullmatch(text)
    return number[1] if number else re.sub(r"[\s_.:-]+", "", normalize("NFC", text.casefold()))


class Names:
    """`codes` has a further label for some ids."""

    def __init__(self, parts: Iterable[Identified], codes: Mapping[str, str] | None = None) -> None:
        self._ids, self._loose = set[str](), dict[str, list[str]]()
        for part in parts:
            self._ids.add(part.id)
            texts = part.id, getattr(part, "name", ""), (codes or {}).get(part.id, "")
            for alias in {folded(text) for text in texts if text}:
                self._loose.setdefault(alias, []).append(part.id)

    def meant_by(self, text: str) -> list[str]:
        """An id as it is written comes before all else."""
        return [text] if text in self._ids else self._loose.get(folded(text), [])
