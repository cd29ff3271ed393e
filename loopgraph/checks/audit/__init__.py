"""The graph-factor audit: the recursion, diagram by diagram, against ordinary Feynman graphs.

- `demands`: what the enumerator asks of each diagram, and the text by which the two are matched;
- `signs`, `rules`, `weighing`: graph-factor rules, and what their sewings add up to;
- `job`, `plan`, `comparison`: what is asked, its pieces, and the comparison of one piece;
- `rows`, `findings`: what was found, for one diagram and for all;
- `text`, `export`, `result`: the reports;
- `run`, `single`: `audit` and `audit_graph`;
- `lists`: `audit_graphs`, for another program's list. `list_rows` checks one graph, `list_parts`
  and `selections` the list as a whole, and `list_result` reports.
"""

from loopgraph.checks.audit.list_result import ListAudit
from loopgraph.checks.audit.list_rows import GraphRow
from loopgraph.checks.audit.lists import audit_graphs
from loopgraph.checks.audit.result import Audit
from loopgraph.checks.audit.rows import Row
from loopgraph.checks.audit.run import audit
from loopgraph.checks.audit.single import audit_graph

__all__ = ["Audit", "GraphRow", "ListAudit", "Row", "audit", "audit_graph", "audit_graphs"]
