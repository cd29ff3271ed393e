"""The graph-factor audit: the recursion, diagram by diagram, against ordinary Feynman graphs.

- `demands`: what the enumerator asks of each diagram, and the text by which the two are matched;
- `signs`, `rules`, `weighing`: graph-factor rules, and what their sewings add up to;
- `rows`, `comparison`, `plan`: the findings, the comparison of one piece, and the pieces;
- `text`, `export`, `result`: the reports;
- `run`: `audit` and `audit_graph`.
"""

from loopgraph.checks.audit.result import Audit
from loopgraph.checks.audit.rows import Row
from loopgraph.checks.audit.run import audit, audit_graph

__all__ = ["Audit", "Row", "audit", "audit_graph"]
