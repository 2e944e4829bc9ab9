"""The timetable, insertion and search: plain Python, which the `.pxd` files let Cython compile.

Work is counted in passes through the inner loops, so that a seed gives one result on any computer.
"""
