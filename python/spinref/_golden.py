"""The golden suite. The build puts the files of examples/golden into the folder `suite`."""
from __future__ import annotations

from pathlib import Path
from typing import overload

from ._commands import load
from ._observables import Certificate

SUITE = Path(__file__).with_name("suite")


@overload
def golden() -> list[Certificate]: ...
@overload
def golden(name: str) -> Certificate: ...


def golden(name: str | None = None) -> list[Certificate] | Certificate:
    """Certificates of small models, each chosen to catch one mistake, from the simplest on; or one by name.

        @pytest.mark.parametrize("reference", spinref.golden())

    Each has its name in `__name__`, from which pytest names the test."""
    lines = (SUITE / "models.txt").read_text(encoding="utf-8").splitlines()
    names = [line.split()[0] for line in lines if line.strip() and not line.startswith("#")]
    if name is None:
        return [_load(each) for each in names]
    if name not in names:
        raise ValueError(f"{name!r} is not one of {', '.join(names)}")
    return _load(name)


def _load(name: str) -> Certificate:
    certificate = load(SUITE / f"{name}.json")
    setattr(certificate, "__name__", name)
    return certificate
