"""When a result goes out. Nothing here reads the database or the clock.

`decision.py` has the rules that all schedules share.
"""
