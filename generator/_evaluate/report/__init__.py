"""The report: one HTML file that plays and shows each fill, and needs no network.

`content` works out what a recording's section holds, with `clips` and `traces` for its sound and
its drawings. `document` sets sections in `page.html.j2`, with `page.css` and `page.js` inside it.
"""

from .content import Section, section
from .document import check_report, write_report

__all__ = ["Section", "check_report", "section", "write_report"]
