from chromium import browser, watch  # noqa: F401 (fixtures)

collect_ignore = ["benchmark.py"]  # it imports Playwright, which `make test` does without
