"""A plan, the evaluation of moves on it, and the edits that carry them out.

An operator prices a move with `deltas`, checks it with `fits`, and makes it with `journal` or
`route_edits`. It then calls `journal.commit_if_feasible`, and finally `journal.finish`.
A route is *updated* if its violation and peak loads have been computed since its last edit.
"""
