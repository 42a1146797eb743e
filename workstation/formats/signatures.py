"""Signatures as JSON, with the bands and dates that they refer to."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from cattrs.errors import BaseValidationError
from cattrs.preconf.json import make_converter

from workstation.core.errors import InputError
from workstation.core.signature import Channel, Signature
from workstation.formats.output import replacing

FORMAT = "crop-workstation signatures 1"
_MOST_BYTES = 256 << 20
_converter = make_converter()


@dataclass(frozen=True)
class NamedSignature:
    """In counts of 0.004 reflectance."""

    name: str
    pixels: int
    mean: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class SignatureSet:
    """`cap` is the title of the tasselled cap behind any channel that is one of its features."""

    channels: tuple[Channel, ...]
    signatures: tuple[NamedSignature, ...]
    cap: str | None = None
    format: str = FORMAT

    def unpacked(self) -> tuple[Signature, ...]:
        return tuple(
            Signature(self.channels, entry.pixels, np.array(entry.mean), np.array(entry.covariance))
            for entry in self.signatures
        )


def named(name: str, signature: Signature) -> NamedSignature:
    return NamedSignature(
        name, signature.pixels, tuple(signature.mean.tolist()), tuple(map(tuple, signature.covariance.tolist()))
    )


def write_signatures(path: Path, signatures: SignatureSet) -> None:
    if path.suffix.lower() != ".json":
        raise InputError(f"{path.name} is not the name of a JSON file.", "End the name with .json.")
    with replacing(path) as scratch:
        scratch.write_text(
            json.dumps(_converter.unstructure(signatures), indent=1, ensure_ascii=False), encoding="utf-8"
        )


def read_signatures(path: Path) -> SignatureSet:
    remedy = "Choose a file that the workstation exported as signatures."
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is too large to hold signatures.", remedy)
        found = _converter.structure(json.loads(path.read_bytes()), SignatureSet)
        sound = (
            found.format == FORMAT
            and len(set(found.channels)) == len(found.channels)
            and all(map(_is_sound, found.unpacked()))
        )
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.", remedy) from error
    except (ValueError, TypeError, RecursionError, BaseValidationError) as error:
        raise InputError(f"{path.name} is not a file of signatures.", remedy) from error
    if not (sound and found.signatures):
        raise InputError(f"The signatures in {path.name} do not fit their channels, or are of a later format.", remedy)
    return found


def _is_sound(signature: Signature) -> bool:
    count = len(signature.channels)
    numbers = np.append(signature.mean, signature.covariance)
    shaped = signature.mean.shape == (count,) and signature.covariance.shape == (count, count)
    return shaped and signature.pixels > 0 and bool((np.abs(numbers) < 1e12).all())
