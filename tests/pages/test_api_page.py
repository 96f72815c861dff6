import inspect
import re

from support import ROOT

import coea


def test_the_api_page_has_every_public_name_once():
    page = (ROOT / "docs/api.rst").read_text(encoding="utf-8")
    listed = re.findall(r"^\.\. auto\w+:: ([\w.]+)", page, re.M)
    names = [name for name in coea.__all__ if name != "__version__"]
    public = [f"coea.{name}" if inspect.ismodule(getattr(coea, name)) else name for name in names]
    assert sorted(name for name in listed if "._" not in name) == sorted(public)
