"""Checks the packages that `cargo package` has made: check_crates.py WORKSPACE PACKAGES."""

import json
import posixpath
import re
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

METADATA = ["description", "license", "readme", "keywords", "categories", "rust_version"]
# Cargo's own check builds neither the tests nor the documentation, which may include files.
INCLUDED = re.compile(r'''(?:include(?:_str|_bytes)?!\(\s*|#\[path = )"([^"]+)"''')


def faults(crate: dict[str, Any], files: dict[str, bytes], workspace: Path) -> Iterator[str]:
    yield from (f"its manifest has no {field}" for field in METADATA if not crate[field])
    if not files.get("README.md", b"").startswith(f"# {crate['name']}\n".encode()):
        yield "it has no README.md of its own"
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"]:
        if files.get(licence) != (workspace / licence).read_bytes():
            yield f"it lacks the text of {licence}"
    for name, content in files.items():
        for included in INCLUDED.findall(content.decode()) if name.endswith(".rs") else []:
            if posixpath.normpath(posixpath.join(posixpath.dirname(name), included)) not in files:
                yield f"{name} includes {included}, which is not in the package"


def unpacked(package: Path) -> dict[str, bytes]:
    with tarfile.open(package) as archive:
        opened = ((member.name, archive.extractfile(member)) for member in archive)
        return {name.partition("/")[2]: file.read() for name, file in opened if file}


def main() -> int:
    workspace, packages = map(Path, sys.argv[1:])
    command = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    crates = json.loads(subprocess.check_output(command, cwd=workspace))["packages"]
    failed = False
    for crate in (crate for crate in crates if crate["publish"] != []):
        files = unpacked(packages / f"{crate['name']}-{crate['version']}.crate")
        found = list(faults(crate, files, workspace))
        print(f"{crate['name']}: {'; '.join(found)}" if found else f"ok: the crate {crate['name']}")
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
