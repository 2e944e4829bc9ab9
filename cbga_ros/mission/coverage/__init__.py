"""How an area becomes passes: its `site`, the `strips` across it, their `tour`, and the `sweep`.

Each UAV does this by itself. So every choice is made on rounded figures, on which computers agree.
Shapely is slow to import, and most missions do not need it: import these files late.
"""
