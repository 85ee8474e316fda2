"""Writes a folder whole or not at all, and replaces only a folder that is as we wrote it."""

import secrets
import shutil
from hashlib import sha256
from pathlib import Path

from ...files import check_targets
from ...model.kit.errors import PowershiftError
from ..fmi.archive import Files

CHECKSUMS = "Resources/powershift-fmu.sha256"  # of the other files, as sha256sum writes them


def check_folder(folder: Path) -> None:
    """Refuse a folder with anything in it that building again would not bring back."""
    check_targets([folder / CHECKSUMS])
    try:
        foreign = _foreign_files(folder)
    except OSError as error:
        raise PowershiftError(f"cannot replace {folder}: {error.strerror}") from error
    if foreign:
        raise PowershiftError(
            f"cannot replace the folder {folder}: its {foreign[0]} is changed, or not from a "
            "build. Move the folder, or build into another"
        )


def write_folder(folder: Path, files: Files) -> None:
    check_folder(folder)
    target = folder.resolve()
    new, old = (target.with_name(f".{secrets.token_hex(8)}.partial") for _ in range(2))
    checksums = "".join(f"{_checksum(name, content)}\n" for name, content in files.items())
    try:
        for name, content in (files | {CHECKSUMS: checksums.encode()}).items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        if target.exists():
            target.rename(old)
        new.rename(target)
    except OSError as error:
        raise PowershiftError(f"cannot write {folder}: {error.strerror}") from error
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _foreign_files(folder: Path) -> list[str]:
    listing = folder / CHECKSUMS
    ours = listing.read_text("utf-8", "replace").splitlines() if listing.is_file() else []

    def is_ours(path: Path) -> bool:
        if path.is_symlink():
            return False
        if path.is_dir() or path == listing:
            return True
        name = path.relative_to(folder).as_posix()
        is_listed = any(line.endswith(name) for line in ours)  # spares reading a stranger's files
        return is_listed and _checksum(name, path.read_bytes()) in ours

    return sorted(str(x.relative_to(folder)) for x in folder.rglob("*") if not is_ours(x))


def _checksum(name: str, content: bytes) -> str:
    return f"{sha256(content).hexdigest()}  {name}"
