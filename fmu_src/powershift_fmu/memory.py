"""How much more memory this process can have, so that a run that cannot fit never starts."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from .model.kit.errors import PowershiftError

TRIFLE = 64 * 2**20  # bytes that are not worth asking the system about
RESERVE = 256 * 2**20  # for the libraries that are loaded later, as for a plot

MEMBERSHIP, CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class _CgroupFiles(NamedTuple):
    folder: str
    limit: str
    usage: str
    cache: tuple[str, str]  # the keys in memory.stat of the files' pages, which it can give back


# By the controller that /proc/self/cgroup names: none in version 2.
_VERSIONS = {
    "": _CgroupFiles("", "memory.max", "memory.current", ("active_file", "inactive_file")),
    "memory": _CgroupFiles(
        "memory", "memory.limit_in_bytes", "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}  # fmt: skip


def require_room(needed: int, what: str, advice: str) -> None:
    if not has_room(needed):
        raise no_room(needed, what, advice)


def has_room(needed: int) -> bool:
    return needed <= TRIFLE or needed <= free_memory()


def no_room(needed: int, what: str, advice: str) -> PowershiftError:
    """`what` is in the plural, such as "9 rows", and `needed` in bytes."""
    free = in_gib(free_memory())
    return PowershiftError(f"{what} take {in_gib(needed)}, and {free} are free: {advice}")


def in_gib(size: int) -> str:
    return f"{size / 2**30:.3g} GiB"


def free_memory() -> int:
    """Return the bytes that the machine, the process's limits and its container all allow."""
    allowed = psutil.virtual_memory().available, *_below_ulimits(), *_below_cgroups()
    return max(min(allowed) - RESERVE, 0)


def _below_ulimits() -> Iterator[int]:
    if sys.platform == "linux":  # macOS does not keep to them, and Windows has none
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield limit - taken


def _below_cgroups() -> Iterator[int]:
    """The limits of all groups above it hold too. A container sees its own group as the top one."""
    with suppress(OSError):
        for line in MEMBERSHIP.read_text(encoding="utf-8", errors="replace").splitlines():
            _, controller, group = line.split(":", 2)
            if files := _VERSIONS.get(controller):
                path = Path(group.lstrip("/"))
                for each in (path, *path.parents):
                    with suppress(OSError, ValueError):  # it is hidden, or its limit is "max"
                        yield _below_the_limit(CGROUPS / files.folder / each, files)


def _below_the_limit(group: Path, files: _CgroupFiles) -> int:
    limit, usage = (int((group / name).read_bytes()) for name in (files.limit, files.usage))
    lines = (group / "memory.stat").read_text(encoding="ascii").splitlines()
    cache = sum(int(size) for key, size in map(str.split, lines) if key in files.cache)
    return limit - usage + cache
