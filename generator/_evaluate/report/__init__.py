"""The report: one HTML file that plays and shows each fill, and needs no network.

`content` works out what a recording's section holds, with `clips` for its sound, `traces` for its
drawings, `gaps` for its close-ups and `lateness` for a link. `document` sets sections in
`page.html.j2`, with `page.css` and `page.js` inside it.
"""

from .content import Section, section
from .document import check_report, write_report

__all__ = ["Section", "check_report", "section", "write_report"]
