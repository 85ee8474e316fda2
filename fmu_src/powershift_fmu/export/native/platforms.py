"""The systems that native FMUs are built for."""

from typing import NamedTuple


class Platform(NamedTuple):
    zig_target: str
    fmi2_folder: str
    suffix: str


# By their FMI 3.0 names. FMI 2.0 has no name for ARM Linux, and one for both kinds of Mac.
PLATFORMS = {
    "x86_64-linux": Platform("x86_64-linux-gnu.2.17", "linux64", ".so"),
    "aarch64-linux": Platform("aarch64-linux-gnu.2.17", "aarch64-linux", ".so"),
    "x86_64-windows": Platform("x86_64-windows-gnu", "win64", ".dll"),
    "x86_64-darwin": Platform("x86_64-macos.11.0", "darwin64", ".dylib"),
    "aarch64-darwin": Platform("aarch64-macos.11.0", "darwin64", ".dylib"),
}
