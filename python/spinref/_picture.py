"""What `plot` returns."""
from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Picture:
    """A figure, which a notebook shows. `content` is that of a file in `format`."""
    format: str
    content: bytes = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        if Path(path).suffix.lower() != f".{self.format}":
            raise ValueError(f"the picture is {self.format}: for '{path}', give plot the keyword output")
        Path(path).write_bytes(self.content)

    def _repr_svg_(self) -> str | None:
        return self.content.decode() if self.format == "svg" else None

    def _repr_png_(self) -> bytes | None:
        return self.content if self.format == "png" else None
