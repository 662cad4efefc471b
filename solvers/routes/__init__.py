"""The route kernel that the solvers share: linked routes, their edits, and each rule in compiled form.

A rule's file offers `update` to keep its sums, `can_insert` and `can_join` to judge a change in constant time, and
`holds` to judge a whole route. `evaluation.py` asks them all, and `splices.py` walks the changes that need more than
that. The plain evaluator has the last word.
"""
