"""Copies the licences of all that the binary holds, from the sources that Cargo built it from, to a folder."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

# By the name that each is given: its crate, and its place there.
BUNDLED = {
    "GMP-LGPL-3.0.txt": ("gmp-mpfr-sys", "gmp-*/COPYING.LESSERv3"),
    "GMP-GPL-3.0.txt": ("gmp-mpfr-sys", "gmp-*/COPYINGv3"),
    "MPFR-LGPL-3.0.txt": ("gmp-mpfr-sys", "mpfr-*/COPYING.LESSER"),
    "MPFR-GPL-3.0.txt": ("gmp-mpfr-sys", "mpfr-*/COPYING"),
    "DejaVu.txt": ("dejavu", "*/**/LICENSE"),
}

NOTICE = """\
algs is under the MIT licence. Its binary holds GMP and MPFR, through the crates gmp-mpfr-sys and rug, all under
the GNU LGPL, version 3 or later; the font DejaVu Sans; and the other crates below. To link it against another GMP
or MPFR, build it again from its source, whose Cargo.lock names the source of each crate.
"""


def gather(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version=1", "--filter-platform=host-tuple"]
    packages = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["packages"]
    crates = [(package, Path(package["manifest_path"]).parent) for package in packages if package["source"]]

    for name, (crate, pattern) in BUNDLED.items():
        (source,) = (file for package, root in crates if package["name"] == crate for file in root.glob(pattern))
        shutil.copyfile(source, folder / name)

    sections = [NOTICE]
    for package, root in crates:
        sections.append(f"===== {package['name']} {package['version']}: {package['license']}\n")
        texts = (
            file for file in sorted(root.iterdir()) if file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
        )
        sections += [file.read_text(errors="replace") for file in texts if file.is_file()]
    (folder / "NOTICE.txt").write_text("\n".join(sections))


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
