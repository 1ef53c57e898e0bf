"""A hook of MkDocs. The manual links to the code, so the site carries those files too."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).resolve().parents[2]
LINK_TO_CODE = re.compile(r"\]\(\.\./([^)#]+)")


def page_of(path: str) -> str:
    return f"source/{path.removesuffix('.md')}.md"


def as_markdown(path: str) -> str:
    source = ROOT / path
    if not source.exists():
        raise PluginError(f"the manual links to {path}, which is not there")
    if source.suffix == ".md":
        return source.read_text().replace("](../../docs/", "](../../../")
    if source.is_dir():
        return f"# {path}\n\n" + "".join(f"- `{own.name}`\n" for own in sorted(source.iterdir()))
    return f"# {path}\n\n````\n{source.read_text()}````\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = files.documentation_pages()
    for path in {path for page in pages for path in LINK_TO_CODE.findall(page.content_string)}:
        files.append(
            File.generated(
                config,
                page_of(path),
                content=as_markdown(path),
                inclusion=InclusionLevel.NOT_IN_NAV,
            )
        )
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return LINK_TO_CODE.sub(lambda link: f"]({page_of(link[1])}", markdown)
