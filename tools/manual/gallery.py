"""Draws the gallery's pictures anew, by running the commands that its page shows."""

import argparse
import os
import re
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
ENTRY = re.compile(
    r"^### (\w+)\n.*?```bash\n(.*?)```\s+!\[\w+\]\((.*?)\)", re.DOTALL | re.MULTILINE
)
LARGEST = (900, 700)
COLOURS = 96


def entries() -> dict[str, tuple[str, Path]]:
    """The commands and the picture of each example."""
    found = ENTRY.findall((ROOT / "docs/gallery.md").read_text())
    return {name: (commands, ROOT / "docs" / picture) for name, commands, picture in found}


def draw(commands: str, picture: Path, program: Path) -> None:
    environment = os.environ | {"PATH": f"{program.resolve().parent}:{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["sh", "-ec", commands], cwd=folder, env=environment, check=True)
        (drawn,) = Path(folder).glob("runs/*/plot.png")
        image = Image.open(drawn).convert("RGB")
    image.thumbnail(LARGEST, Image.Resampling.LANCZOS)
    image.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(picture, optimize=True)


def main() -> None:
    known = entries()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="EXAMPLE", nargs="*", help="by default, all")
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"the gallery has no {', '.join(sorted(unknown))}; add it to docs/gallery.md")
    for name in options.names or known:
        draw(*known[name], options.ejecta)


if __name__ == "__main__":
    main()
