"""Write the API reference from the exported package, so that its signatures are the true ones."""

import inspect
from importlib import import_module
from types import ModuleType

from docs.pages import CHAPTERS, INTERNALS, Page


def public_names(module: ModuleType) -> dict[str, object]:
    return {name: getattr(module, name) for name in sorted(module.__all__)}


def entry(name: str, thing: object, page: Page | None) -> str:
    if inspect.isclass(thing):
        kind = "autoexception" if issubclass(thing, BaseException) else "autoclass"
        lines = [f".. {kind}:: {name}", "   :members:"]
        if hasattr(thing, "_fields"):  # the signature of a named tuple already lists them
            lines.append(f"   :exclude-members: {', '.join(thing._fields)}")
        if issubclass(thing, BaseException | list):
            lines.append("   :show-inheritance:")
    else:
        lines = [f".. {'autofunction' if inspect.isroutine(thing) else 'autodata'}:: {name}"]
    if page:
        lines += ["", "   .. rst-class:: source", "", f"   Code and examples: :doc:`/{page.name}`"]
    return "\n".join(lines)


def reference(index: Page, pages: list[Page]) -> str:
    """The page, in reStructuredText, for the names that the notebook `index` makes public."""
    home = {page.module: page for page in pages if page.module}
    folders = ["solve", *INTERNALS, *CHAPTERS]  # the main job comes first
    order = sorted(pages, key=lambda page: [*folders, page.folder].index(page.folder))
    groups: dict[Page | None, dict[str, object]] = {page: {} for page in [*order, None]}
    for name, thing in public_names(import_module(index.module)).items():
        groups[home.get(getattr(thing, "__module__", None))][name] = thing

    sections: dict[str, dict[str, str]] = {}
    for page, things in groups.items():
        heading = INTERNALS.get(page.folder, page.label) if page else "Types and constants"
        for name, thing in things.items():
            sections.setdefault(heading, {})[name] = entry(name, thing, page)

    parts = [f"{index.module}\n{'=' * len(index.module)}", f".. module:: {index.module}"]
    parts.append(index.summary)
    for heading, entries in sections.items():
        parts.append(f"{heading}\n{'-' * 2 * len(heading)}")
        parts.append(".. autosummary::\n   :signatures: none\n\n   " + "\n   ".join(entries))
        parts.extend(entries.values())
    return "\n\n".join(parts) + "\n"
