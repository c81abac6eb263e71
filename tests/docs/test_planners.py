"""The pages for users' own problems, run as they are written."""

import pytest

from tests.docs.examples import ROOT, run_examples

PAGES = ["tutorials/delivery.md"] + [
    f"planners/{page.name}" for page in sorted((ROOT / "docs/planners").glob("*.md"))
]


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run_and_print_what_the_page_says(page, tmp_path):
    run_examples(f"docs/{page}", tmp_path)
