"""Joins the C++ sources into a few for clang-tidy, whose time goes on library headers.

Usage: tidy_groups.py BUILD. Writes them and their commands to BUILD/lint, and prints their paths.
"""

import json
import re
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# One instance of each solver covers its templates.
LEFT_OUT = re.compile(
    r"/cuda/|\.cu$|/nanobind/|/generated/(pic_(?!float_2d|rig)|chain_double|pair_gas3)"
)
PRIVATE_PART = re.compile(r"^namespace \{\n(.*?)^\}  // namespace$", re.MULTILINE | re.DOTALL)
DEFINED_NAME = re.compile(
    r"^(?:class|struct|enum class|enum) (\w+)"
    r"|^(?![ /#}]|using \w+::|TEST|ON_BOTH).*?(\w+)(?:\(|\{| =)",
    re.MULTILINE,
)
NOT_FOR_CLANG = {"-fno-code-hoisting"}


@dataclass
class Group:
    kind: str
    directory: str
    command: list[str]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def private_names(source: Path) -> set[str]:
    """Two sources that share one of these cannot be joined."""
    parts = PRIVATE_PART.findall(source.read_text())
    return {"".join(name) for part in parts for name in DEFINED_NAME.findall(part)}


def kind_of(source: Path) -> str:
    """Sources of one kind have the same namespace, and so see the same names."""
    if source.parent.name == "generated":
        return str(source.parent)
    spaces = re.findall(r"^namespace ([\w:]+) \{", source.read_text(), re.MULTILINE)
    return spaces[0] if spaces and source.name != "main.cpp" else str(source)


def compiled_sources(build: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    """Each with its entry in the build's list, where several may stand as one."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"])
        parts = (
            re.findall(r'#include "(.*)"', file.read_text()) if "Unity" in file.parts else [file]
        )
        yield from ((Path(part), entry) for part in parts if not LEFT_OUT.search(str(part)))


def main(build: Path) -> None:
    groups: list[Group] = []
    for source, entry in compiled_sources(build):
        line = entry["command"].replace("-isystem ", "-isystem")
        words = [word for word in shlex.split(line) if word not in NOT_FOR_CLANG]
        command = words[: words.index("-o")]
        kind, names = kind_of(source), private_names(source)
        group = next((g for g in groups if g.kind == kind and not g.names & names), None)
        if group is None:
            groups.append(group := Group(kind, entry["directory"], command))
        group.command += [
            w for w in command if w.startswith(("-D", "-I", "-isystem")) and w not in group.command
        ]
        group.files.append(source)
        group.names |= names

    out = build.resolve() / "lint"
    out.mkdir(exist_ok=True)
    entries = []
    for number, group in enumerate(sorted(groups, key=lambda group: -len(group.files))):
        joined = out / f"group_{number}.cpp"
        joined.write_text("".join(f'#include "{file}"  // NOLINT\n' for file in group.files))
        arguments = [*group.command, "-c", str(joined)]
        entries.append({"directory": group.directory, "file": str(joined), "arguments": arguments})
        print(joined)
    (out / "compile_commands.json").write_text(json.dumps(entries, indent=1))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
