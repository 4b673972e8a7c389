"""Everything that is derived from the records under results/.

python -m tools.published    writes each folder's report, and rewrites every block of PAGES
                             between <!-- generated: NAME --> and <!-- end -->
"""

import re

from bench.reporting import write_report
from tools.published_blocks import BLOCKS, POOLED, ROOT, folder, recorded

__all__ = ["BLOCK", "PAGES", "ROOT", "folder", "recorded", "regenerated", "write"]

PAGES = [ROOT / "README.md", ROOT / "docs" / "results.md", ROOT / "results" / "pglib.md"]
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.S)


def regenerated(text):
    def block(found):
        body = BLOCKS[found[2]]()
        return found[1] + f"\n{body}\n" * bool(body) + found[3]

    return BLOCK.sub(block, text)


def write(path, *, figures=False):
    paper, pooled = path.name.startswith("paper-"), path.name in POOLED
    return write_report(path, with_paper=paper, figures=figures, pool_processors=pooled)


if __name__ == "__main__":
    texts = [regenerated(page.read_text("utf-8")) for page in PAGES]
    for page, text in zip(PAGES, texts, strict=True):
        page.write_text(text, "utf-8")
    for study in recorded():
        shown = any(f"results/{study}/report/figures/" in text for text in texts)
        print(write(ROOT / "results" / study, figures=shown).folder / "report.md")
