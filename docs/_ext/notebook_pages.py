"""What a stored notebook needs to become a page: live figures, captions, and the folds that JupyterLab has."""

import base64
import html
import io
import json
import re
from collections import Counter
from typing import Any

from docutils import nodes
from PIL import Image

from coea import live

FOLDED = "<!-- folded -->"
ONLY_IN_THE_NOTEBOOK = {"navigation", "still"}


def figure(content: str, caption: str, link: str = "") -> str:
    return f"<figure>{content}<figcaption>{html.escape(caption)}{link}</figcaption></figure>"


def live_figure(name: str, caption: str) -> str:
    script = f' <a href="../source/coea/live/js/{name}.js.html">Its source.</a>'
    return figure(getattr(live, name)()._repr_html_(), caption, script)


def still_figure(png: str, caption: str) -> str:
    width, height = Image.open(io.BytesIO(base64.b64decode(png))).size
    source = f"data:image/png;base64,{png.strip()}"
    return figure(f'<img alt="{html.escape(caption)}" width="{width}" height="{height}" src="{source}">', caption)


def html_output(text: str) -> dict[str, Any]:
    return {"output_type": "display_data", "data": {"text/html": text}, "metadata": {}}


def prepare_markdown(cell: dict[str, Any], source: str) -> None:
    # Without these blank lines, a folded answer's formulas would be left as plain text.
    source = re.sub(r"</summary>\s*", "</summary>\n\n", source)
    source = re.sub(r"\s*</details>", "\n\n</details>", source)
    # Jupyter's anchors keep a heading's capitals, and the book's do not.
    source = re.sub(r"(\]\((?:\w+\.ipynb)?#)([^)]+)", lambda link: link[1] + link[2].lower(), source)
    cell["source"] = f"{source}\n\n{FOLDED}" if cell["metadata"].get("jp-MarkdownHeadingCollapsed") else source


def prepare_code(cell: dict[str, Any], source: str, caption: str) -> None:
    if call := re.fullmatch(r"live\.(\w+)\(\)", source):
        cell["outputs"] = [html_output(live_figure(call[1], caption))]
        cell["metadata"]["tags"] = ["remove-input"]
    for i, output in enumerate(cell["outputs"]):
        data = {kind: "".join(value) for kind, value in output.get("data", {}).items()}
        if "image/png" in data:
            cell["outputs"][i] = html_output(still_figure(data["image/png"], caption))
        elif data.get("text/html", "").startswith('<table class="steps">'):
            formulas = re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', data["text/html"])
            cell["outputs"][i] = html_output(formulas)


def label_folds(cells: list[dict[str, Any]]) -> None:
    """A folded cell is named by its first line, which JupyterLab shows too. A name that comes again gets a number."""
    seen: Counter[str] = Counter()
    for cell in cells:
        if cell["cell_type"] == "code" and (label := re.match(r"# (.+)", "".join(cell["source"]))):
            name = label[1].replace("{", "{{").replace("}", "}}")
            seen[name] += 1
            name += f", {seen[name]}" if seen[name] > 1 else ""
            cell["metadata"]["mystnb"] = {"code_prompt_show": f"▸ {name} (code)", "code_prompt_hide": f"▾ {name}"}


def prepare(notebook_text: str) -> str:
    notebook, kept, caption = json.loads(notebook_text), [], ""
    label_folds(notebook["cells"])
    for cell in reversed(notebook["cells"]):  # a caption follows its figure
        source, tags = "".join(cell["source"]).strip(), set(cell["metadata"].get("tags", []))
        if "caption" in tags:
            caption = " ".join(source.strip("*").split())
        elif not tags & ONLY_IN_THE_NOTEBOOK:
            if cell["cell_type"] == "code":
                prepare_code(cell, source, caption)
            else:
                prepare_markdown(cell, source)
            kept.append(cell)
    return json.dumps(notebook | {"cells": kept[::-1]})


def fold_sections(app: Any, page: nodes.document, name: str) -> None:
    """A section whose heading JupyterLab collapses opens on a click here too."""
    for mark in [raw for raw in page.findall(nodes.raw) if raw.astext().strip() == FOLDED]:
        section = mark.parent
        section.replace(mark, nodes.raw("", "</summary>", format="html"))
        section.insert(0, nodes.raw("", '<details class="audit"><summary>', format="html"))
        section.append(nodes.raw("", "</details>", format="html"))


def name_folds(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """MyST-NB gives all folds of code one name for screen readers. Without it, each is named by its label."""
    if doctree is not None:
        context["body"] = context["body"].replace('<summary aria-label="Toggle hidden content">', "<summary>")
